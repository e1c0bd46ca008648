package query

import (
	"encoding/binary"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// plan is a call's predicates, parsed and tied to their table. It holds no results.
type plan struct {
	options    options
	predicates []predicate
	// weights is nil if all are 1.
	weights []uint16
	total   int64

	view   view
	target *target

	// comparison is set, in place of predicates, for similar and fuzzy.
	comparison *comparison
}

// planKind keeps apart the plans of functions that read the same arguments differently.
type planKind byte

const (
	predicatePlan planKind = iota
	similarPlan
	fuzzyPlan
)

// A plan takes about ten times the bytes of its text.
const (
	maxCachedPlans     = 1024
	maxCachedPlanBytes = 1 << 20
)

// planCache spares a repeated query its parsing.
type planCache struct {
	plans map[string]*plan
	bytes int
	key   []byte
	// termMemos counts those that the plans of similar hold.
	termMemos int
}

// keyOf returns a borrowed key for the arguments, or nil if they are too large to keep. A bitmap is not part of the plan.
func (c *planCache) keyOf(kind planKind, arguments []value.Value) []byte {
	c.key = append(c.key[:0], byte(kind))
	for _, argument := range arguments {
		if c.key = append(c.key, byte(argument.Type())); argument.Type() != value.TypeText {
			continue
		}
		if len(c.key)+len(argument.Text()) > maxCachedPlanBytes {
			return nil
		}
		c.key = append(binary.AppendUvarint(c.key, uint64(len(argument.Text()))), argument.Text()...)
	}
	return c.key
}

func (c *planCache) put(key string, p *plan) {
	if c.bytes += len(key); c.plans == nil || len(c.plans) >= maxCachedPlans || c.bytes > maxCachedPlanBytes {
		c.plans, c.bytes = map[string]*plan{}, len(key)
	}
	c.plans[key] = p
}

// planFor returns the plan of the arguments that follow a function's parameters.
func (s *Session) planFor(arguments []value.Value) (*plan, error) {
	return s.cachedPlan(predicatePlan, arguments, func(p *plan) error {
		if err := p.readArguments(arguments); err != nil {
			return err
		}
		return s.bind(p)
	})
}

// cachedPlan returns the plan that build made of the same arguments, if it still holds, or builds it.
func (s *Session) cachedPlan(kind planKind, arguments []value.Value, build func(*plan) error) (*plan, error) {
	key := s.plans.keyOf(kind, arguments)
	if p := s.plans.plans[string(key)]; p != nil {
		if holds, err := p.view.holds(s); holds || err != nil {
			return p, err
		}
	}
	keep := string(key)
	p := new(plan)
	if err := build(p); err != nil {
		return nil, err
	}
	if keep != "" {
		s.plans.put(keep, p)
	}
	return p, nil
}

// So many parsed predicates, of so much text, wait for the choice of the table. Later ones are parsed twice, to save memory.
const (
	keptForms     = 4096
	keptFormBytes = 1 << 20
)

// bind chooses the table and compiles the predicates for it.
func (s *Session) bind(p *plan) (err error) {
	var m mentions
	forms := make([]form, 0, min(len(p.predicates), keptForms))
	var f form
	bytes := 0
	for i := range p.predicates {
		size := len(p.predicates[i].text)
		err := p.predicates[i].parse(&f)
		if err == nil && f.expr != nil {
			err = p.predicates[i].blame(m.add(f.expr))
		}
		if err == nil {
			err = s.spend(1 + size)
		}
		if err != nil {
			return err
		}
		p.weigh(i, f.weight)
		if bytes += size; i < keptForms && bytes <= keptFormBytes {
			forms, f = append(forms, f), form{}
		}
	}
	choice := chooser{session: s, mentions: &m}
	if p.target, err = choice.choose(p.options.table); err != nil {
		return err
	}
	p.view = choice.view
	c := compiler{session: s, target: p.target}
	for i := range p.predicates {
		next := &p.predicates[i]
		if i < len(forms) {
			c.form = forms[i]
		} else if err = next.parse(&c.form); err != nil {
			return err
		}
		if c.expr == nil && next.kind == object {
			next.kind = never
		}
		if next.node, err = c.compile(); err != nil {
			return next.blame(err)
		}
		if err := s.spend(1 + len(next.text)); err != nil {
			return err
		}
	}
	return nil
}

func (p *plan) weigh(i int, weight uint16) {
	if p.total += int64(weight); weight != 1 && p.weights == nil {
		p.weights = make([]uint16, len(p.predicates))
		for earlier := range i {
			p.weights[earlier] = 1
		}
	}
	if p.weights != nil {
		p.weights[i] = weight
	}
}
