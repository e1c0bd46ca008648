package query

import (
	"math/bits"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

const (
	// predicatesPerColumn are packed into the bits of one integer, which is cheaper to hand over than a column each.
	predicatesPerColumn = 32
	// predicatesPerScan bounds a statement, whose compilation takes quadratic time.
	predicatesPerScan = 1024
	// bytesPerScan bounds its memory, which is up to a hundred times its text.
	bytesPerScan = 1 << 20
)

// condition is a predicate as a scan runs it.
type condition struct {
	number int
	sql    string
	args   []value.Value
}

// scan sets the inputs of the predicates with these numbers by reading the table, and returns all its ids.
func (s *Session) scan(p *plan, numbers []int, inputs []*idset.Set) (*idset.Set, error) {
	var batch []condition
	bound, bytes := 0, 0
	for _, number := range numbers {
		c := compiler{session: s, target: p.target}
		_ = p.predicates[number].parse(&c.form) // The plan has parsed it.
		c.completeHas()
		if len(batch) == predicatesPerScan || bound+len(c.values) > maxBoundValues || bytes > bytesPerScan {
			if _, err := p.scanOnce(batch, inputs); err != nil {
				return nil, err
			}
			batch, bound, bytes = batch[:0], 0, 0
		}
		batch, bound = append(batch, condition{number, c.sql(c.expr), c.values}), bound+len(c.values)
		bytes += len(c.source)
	}
	return p.scanOnce(batch, inputs)
}

func (p *plan) scanOnce(batch []condition, inputs []*idset.Set) (*idset.Set, error) {
	var columns []string
	var args []value.Value
	var column strings.Builder
	for i, c := range batch {
		bit := i % predicatesPerColumn
		column.WriteString("CASE WHEN " + c.sql + " THEN " + strconv.FormatInt(1<<bit, 10) + " ELSE 0 END")
		if args = append(args, c.args...); bit < predicatesPerColumn-1 && i < len(batch)-1 {
			column.WriteString(" | ")
			continue
		}
		columns = append(columns, column.String())
		column.Reset()
	}
	var all idset.Accumulator
	found := make([]idset.Accumulator, len(batch))
	err := p.target.source.Scan(columns, args, func(id int64, row []value.Value) error {
		all.Add(id)
		for i, packed := range row {
			for met := uint64(packed.Int()); met != 0; met &= met - 1 {
				found[i*predicatesPerColumn+bits.TrailingZeros64(met)].Add(id)
			}
		}
		return nil
	})
	switch {
	case err == nil:
		for i, c := range batch {
			inputs[c.number] = found[i].Set()
		}
		return all.Set(), nil
	case !isExpressionFailure(err) || len(batch) == 0:
		return nil, err
	case len(batch) == 1:
		return nil, p.predicates[batch[0].number].blame(err)
	}
	// Halving finds the predicate at fault, or gets under a limit that the host has lowered.
	if _, err := p.scanOnce(batch[:len(batch)/2], inputs); err != nil {
		return nil, err
	}
	return p.scanOnce(batch[len(batch)/2:], inputs)
}
