package vtab

import (
	"errors"
	"fmt"
	"math/bits"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// maxArguments keeps every column of a function among the 63 that SQLite reports one by one.
const maxArguments = 58

// signature is the place of a table-valued function's arguments: hidden columns from first on,
// and one more that catches an argument too many before it lands in a later hidden column.
type signature struct{ first int }

// columns declares the arguments, under names that no user's column has.
func (signature) columns() string {
	names := make([]string, maxArguments+1)
	for i := range names {
		names[i] = fmt.Sprintf(`"quorum argument %d" BLOB HIDDEN`, i+1)
	}
	return strings.Join(names, ", ")
}

// mask has a bit for each of those columns.
func (s signature) mask() uint64 { return (1<<(maxArguments+1) - 1) << s.first }

// delivery is how a plan gets its arguments. It takes the low deliveryBits of the plan's number.
type delivery struct {
	// count arguments arrive. If missing is set, the next one does not.
	count   int
	missing bool
	// SQLite compares the arguments from rechecked on with their columns, in every row.
	rechecked int
}

const (
	countBits    = 6
	deliveryBits = 2*countBits + 1
)

func (d delivery) number() int {
	number := d.count | d.rechecked<<countBits
	if d.missing {
		number |= 1 << (2 * countBits)
	}
	return number
}

func deliveryOf(plan int) delivery {
	const mask = 1<<countBits - 1
	return delivery{count: plan & mask, rechecked: plan >> countBits & mask, missing: plan>>(2*countBits)&1 != 0}
}

// plan asks for the arguments, which arrive first and in order.
func (s signature) plan(request *sqlite.PlanRequest) (delivery, error) {
	count := bits.Len64((request.ColumnsUsed & s.mask()) >> s.first)
	if count > maxArguments {
		return delivery{}, fmt.Errorf("at most %d arguments: pass more predicates as one JSON list", maxArguments)
	}
	var offered uint64
	var places [maxArguments]int
	for i, c := range request.Constraints {
		if at := c.Column - s.first; at >= 0 && at < count && c.IsEquals {
			if offered |= 1 << at; c.Usable {
				places[at] = i + 1
			}
		}
	}
	if absent := bits.TrailingZeros64(^offered); absent < count {
		// SQLite also plans each branch of an OR without the arguments, so only Filter may complain.
		request.Cost, request.Description = 1e50, "an argument is missing"
		return delivery{count: absent, missing: true}, nil
	}
	d := delivery{count: count, rechecked: count}
	for at, place := range places[:count] {
		if place == 0 {
			return d, sqlite.ErrUnusablePlan
		}
		c := &request.Constraints[place-1]
		if c.Argument, c.Omit = at+1, true; max(at+1, place) > sqlite.MaxOmitted {
			d.rechecked = min(d.rechecked, at)
		}
	}
	return d, nil
}

// receive returns the arguments of a plan, borrowed, in the buffer.
func (s signature) receive(plan int, args sqlite.FilterArgs, buffer []value.Value) ([]value.Value, error) {
	d := deliveryOf(plan)
	if d.missing {
		return nil, fmt.Errorf("argument %d did not arrive: qualify a column such as id or rowid with its table, "+
			"and in a RIGHT or FULL JOIN call the function in a subquery", d.count+1)
	}
	buffer = buffer[:0]
	for at := range d.count {
		buffer = append(buffer, args.Value(at))
		if at < d.rechecked {
			continue
		}
		if buffer[at].IsNull() {
			return nil, fmt.Errorf("argument %d: %w", at+1, errLateNull)
		}
		args.Echo(at, s.first+at)
	}
	return buffer, nil
}

var errLateNull = errors.New("SQLite cannot pass NULL this late in a call: put the predicates in a JSON list, which takes null anywhere")
