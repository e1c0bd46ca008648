package criteria

import (
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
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

// scan sets the inputs of the predicates with these numbers, in as few statements as the limits allow.
func (p *Predicates) scan(env *Env, numbers []int, sets *Sets) error {
	var batch []condition
	bound, bytes := 0, 0
	for _, number := range numbers {
		c := compiler{env: env, target: p.target}
		if err := p.given[number].ParseInto(&c.Parsed); err != nil {
			return err
		}
		c.completeHas()
		if len(batch) == predicatesPerScan || bound+len(c.Values) > call.MaxBoundValues || bytes > bytesPerScan {
			if err := p.scanBatch(batch, sets); err != nil {
				return err
			}
			batch = batch[:0]
			bound, bytes = 0, 0
		}
		batch = append(batch, condition{number, c.sql(c.Expr), c.Values})
		bound += len(c.Values)
		bytes += len(c.Source)
	}
	return p.scanBatch(batch, sets)
}

func (p *Predicates) scanBatch(batch []condition, sets *Sets) error {
	columns, args := pack(batch)
	found, err := sets.scanRows(p.target.Source.Evaluate(columns, args), len(batch), unpack)
	switch {
	case err == nil:
		for i, c := range batch {
			sets.Inputs[c.number] = found[i]
		}
		return nil
	case !isExpressionFailure(err) || len(batch) == 0:
		return err
	case len(batch) == 1:
		return p.blame(batch[0].number, err)
	}
	// Halving finds the predicate at fault, or gets under a limit that the host has lowered.
	half := len(batch) / 2
	if err := p.scanBatch(batch[:half], sets); err != nil {
		return err
	}
	return p.scanBatch(batch[half:], sets)
}

// pack returns expressions whose bits tell which of the conditions a row meets.
func pack(batch []condition) (columns []string, args []value.Value) {
	for group := range slices.Chunk(batch, predicatesPerColumn) {
		cases := make([]string, len(group))
		for bit, c := range group {
			cases[bit] = "CASE WHEN " + c.sql + " THEN " + strconv.FormatInt(1<<bit, 10) + " ELSE 0 END"
			args = append(args, c.args...)
		}
		columns = append(columns, strings.Join(cases, " | "))
	}
	return columns, args
}

// unpack reads the values of the expressions that pack made.
func unpack(s *scanner, row []value.Value) error {
	for i, packed := range row {
		for met := uint64(packed.Int()); met != 0; met &= met - 1 {
			s.meet(i*predicatesPerColumn + bits.TrailingZeros64(met))
		}
	}
	return nil
}
