package sqlfuncs

import (
	"fmt"
	"math"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

var bitmapThresholds = []sqlite.Function{
	nullPropagating("bitmap_threshold", sqlite.AnyArity, bitmapThreshold),
	{Name: "bitmap_threshold_agg", Arity: 2, Flags: pure, Aggregate: func() sqlite.Aggregator {
		return new(thresholdAggregate)
	}},
}

func bitmapThreshold(args sqlite.Args) (value.Value, error) {
	if args.Len() < 2 {
		return value.Null(), errNoBitmaps
	}
	var votes ballot
	for i := 1; i < args.Len(); i++ {
		if err := votes.add(args, i); err != nil {
			return value.Null(), err
		}
	}
	return votes.atLeast(args.Conn, args.Value(0))
}

type thresholdAggregate struct {
	t       value.Value
	started bool
	votes   ballot
}

func (a *thresholdAggregate) Step(args sqlite.Args) error {
	t := args.Value(0)
	if whole, ok := call.WholeNumber(t); ok {
		t = value.Int(whole)
	}
	if !a.started {
		a.t, a.started = t.Clone(), true
	}
	if t != a.t {
		return fmt.Errorf("every row of a group must have the same T, not %v and %v", a.t, t)
	}
	if args.Value(1).IsNull() {
		return nil
	}
	return a.votes.add(args, 1)
}

func (a *thresholdAggregate) Result(conn *sqlite.Conn) (value.Value, error) {
	if !a.started {
		return bitmapValue(nil), nil
	}
	return a.votes.atLeast(conn, a.t)
}

// foldBytes is the size of inputs at which a ballot is folded, so that a long
// group needs memory for its distinct ids and not for all its rows.
const foldBytes = 16 << 20

// A ballot counts, for each id, the bitmaps that hold it.
type ballot struct {
	query              threshold.Query
	voters             int64
	bytes, foldedBytes int
}

func (b *ballot) add(args sqlite.Args, i int) error {
	set, err := bitmapArgument(args, i)
	if err != nil {
		return err
	}
	b.voters++
	b.keep(set, 1)
	if b.bytes > foldBytes+2*b.foldedBytes {
		return b.fold(args.Conn)
	}
	return nil
}

func (b *ballot) keep(set *idset.Set, count int64) {
	for ; count > 0 && !set.IsEmpty(); count -= math.MaxUint16 {
		b.query.Inputs = append(b.query.Inputs, set)
		b.query.Weights = append(b.query.Weights, uint16(min(count, math.MaxUint16)))
	}
	b.bytes += set.MemoryBytes()
}

// fold replaces the inputs by one for each bit of the counts.
func (b *ballot) fold(conn *sqlite.Conn) error {
	b.query.Interrupt = conn.Interrupted
	tally, err := b.query.Tally(threshold.AtLeast(1))
	if err != nil {
		return err
	}
	var slices [63]idset.Accumulator
	ranking := tally.Ranking()
	for count, ids, ok := ranking.Next(); ok; count, ids, ok = ranking.Next() {
		for bit := range slices {
			if count>>bit&1 == 1 {
				slices[bit].AddSet(ids)
			}
		}
	}
	*b = ballot{voters: b.voters}
	for bit := range slices {
		b.keep(slices[bit].Set(), 1<<bit)
	}
	b.foldedBytes = b.bytes
	return nil
}

// atLeast takes a T below 1 as 1: the only ids known are those of the bitmaps.
func (b *ballot) atLeast(conn *sqlite.Conn, t value.Value) (value.Value, error) {
	least, null, err := call.ParseThreshold(t, b.voters)
	if null || err != nil {
		return value.Null(), err
	}
	b.query.Interrupt = conn.Interrupted
	ids, err := b.query.Select(threshold.AtLeast(max(least, 1)))
	if err != nil {
		return value.Null(), err
	}
	return bitmapValue(ids), nil
}
