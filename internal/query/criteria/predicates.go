package criteria

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// So many parsed predicates, of so much text, wait for the choice of the table. Later ones are parsed twice, to save memory.
const (
	keptParsed      = 4096
	keptParsedBytes = 1 << 20
)

// Draft is a list of predicates that are parsed, and wait for their table.
type Draft struct {
	given []call.Predicate
	// parsed has the first of them.
	parsed []call.Parsed
	// weights is nil if all are 1.
	weights []uint16
}

// Parse checks the syntax of predicates, and adds their names to those by which the table will be chosen.
func Parse(env *Env, given []call.Predicate, mentions *target.Mentions) (*Draft, error) {
	d := &Draft{given: given, parsed: make([]call.Parsed, 0, min(len(given), keptParsed))}
	var parsed call.Parsed
	bytes := 0
	for i := range given {
		next := &given[i]
		if err := next.ParseInto(&parsed); err != nil {
			return nil, err
		}
		if parsed.Expr != nil {
			if err := mentions.Add(parsed.Expr); err != nil {
				return nil, next.Blame(err)
			}
		}
		if err := env.spend(1 + len(next.Text)); err != nil {
			return nil, err
		}
		d.setWeight(i, parsed.Weight)
		bytes += len(next.Text)
		if i < keptParsed && bytes <= keptParsedBytes {
			d.parsed = append(d.parsed, parsed)
			parsed = call.Parsed{}
		}
	}
	return d, nil
}

func (d *Draft) setWeight(number int, weight uint16) {
	if weight == 1 {
		return
	}
	if d.weights == nil {
		d.weights = slices.Repeat([]uint16{1}, len(d.given))
	}
	d.weights[number] = weight
}

// Predicates is a list of predicates, compiled for one target.
type Predicates struct {
	target *target.Target
	// given, criteria and weights have one element for each predicate, but weights is nil if all are 1.
	given    []call.Predicate
	criteria []criterion
	weights  []uint16
	// bitmaps are the numbers of the predicates that are bitmap values.
	bitmaps   []int
	memoCount int32
}

// Compile checks the predicates against the target's table, and settles how each is answered.
func (d *Draft) Compile(env *Env, t *target.Target) (*Predicates, error) {
	p := &Predicates{
		target:    t,
		given:     d.given,
		criteria:  make([]criterion, len(d.given)),
		weights:   d.weights,
		memoCount: int32(len(d.given)),
	}
	c := compiler{env: env, target: t}
	for i := range d.given {
		next := &d.given[i]
		if i < len(d.parsed) {
			c.Parsed = d.parsed[i]
		} else if err := next.ParseInto(&c.Parsed); err != nil {
			return nil, err
		}
		if next.Kind == call.Bitmap {
			p.bitmaps = append(p.bitmaps, i)
		}
		if c.Expr != nil {
			n, err := c.compile()
			if err != nil {
				return nil, next.Blame(err)
			}
			p.criteria[i] = p.criterionOf(i, n)
		}
		if err := env.spend(1 + len(next.Text)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// criterionOf returns the criterion of a predicate that compiled to n.
func (p *Predicates) criterionOf(number int, n *node) criterion {
	if n == nil {
		return criterion{access: byScan}
	}
	term, isPoint := n.spans.Point()
	if isPoint {
		return criterion{access: byTerm, column: n.column, term: term}
	}
	n.memo = int32(number)
	p.placeMemos(n.children)
	return criterion{access: byNode, node: n}
}

func (p *Predicates) placeMemos(nodes []*node) {
	for _, n := range nodes {
		n.memo = p.memoCount
		p.memoCount++
		p.placeMemos(n.children)
	}
}

// Given returns a predicate as the user gave it.
func (p *Predicates) Given(number int) call.Predicate { return p.given[number] }

func (p *Predicates) blame(number int, err error) error { return p.given[number].Blame(err) }

// Gather fills in the rows of each predicate. The arguments are those of this call, for the bitmaps among them.
func (p *Predicates) Gather(sets *Sets, env *Env, memos *Memos, options *call.Options, arguments []value.Value, ranges Ranges) error {
	snapshot, err := p.target.Snapshot(options)
	if err != nil {
		return err
	}
	bitmaps, err := p.decodeBitmaps(env, arguments)
	if err != nil {
		return err
	}
	if memos.lookUps == nil {
		memos.lookUps = make([]bitmapindex.Memo, p.memoCount)
	}
	*sets = env.newSets(options)
	sets.Weights = p.weights
	g := gathering{env: env, snapshot: snapshot, criteria: p.criteria, memos: memos.lookUps}
	if ranges == MayWait && len(p.criteria) <= maxPostponingCriteria && options.Algorithm == threshold.Auto {
		g.postponed = &sets.postponed
	}
	scan := func(numbers []int) error { return p.scan(env, numbers, sets) }
	if err := g.gather(sets, scan, p.blame); err != nil {
		return err
	}
	for i, number := range p.bitmaps {
		sets.Inputs[number], err = sets.Snapshot.PositionsOf(bitmaps[i])
		if err == nil {
			err = env.spend(workPerStep * sets.Snapshot.Segments())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// decodeBitmaps returns the ids in each bitmap value, whether or not the table has them.
func (p *Predicates) decodeBitmaps(env *Env, arguments []value.Value) ([]*idset.Set, error) {
	bitmaps := make([]*idset.Set, len(p.bitmaps))
	for i, number := range p.bitmaps {
		ids, err := portable.Decode(sqlite.BytesOf(arguments[p.given[number].Argument]))
		if err != nil {
			return nil, p.blame(number, err)
		}
		if err := env.spend(workPerStep); err != nil {
			return nil, err
		}
		bitmaps[i] = ids
	}
	return bitmaps, nil
}
