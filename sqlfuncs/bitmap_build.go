package sqlfuncs

import (
	"fmt"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A few bytes of arguments can ask these two functions for more than any memory.
const (
	maxRangeIDs = 1 << 32 // a blob of 1 MB
	maxJSONIDs  = 1 << 24
)

var bitmapBuilders = []sqlite.Function{
	{Name: "bitmap_agg", Arity: 1, Flags: pure, Aggregate: func() sqlite.Aggregator { return new(idAggregate) }},
	nullPropagating("bitmap_from_json", 1, bitmapFromJSON),
	nullPropagating("bitmap_to_json", 1, bitmapToJSON),
	nullPropagating("bitmap_range", 2, bitmapRange),
}

type idAggregate struct{ ids idset.Accumulator }

func (a *idAggregate) Step(args sqlite.Args) error {
	if args.Value(0).IsNull() {
		return nil
	}
	id, err := integerArgument(args, 0)
	if err == nil {
		a.ids.Add(id)
	}
	return err
}

func (a *idAggregate) Result(*sqlite.Conn) (value.Value, error) { return bitmapValue(a.ids.Set()), nil }

func bitmapFromJSON(args sqlite.Args) (value.Value, error) {
	array := args.Value(0)
	if array.Type() != value.TypeText {
		return value.Null(), fmt.Errorf("argument 1: %v is %w", array, terms.ErrNotArray)
	}
	elements, err := terms.JSONSeq(array.Text())
	if err != nil {
		return value.Null(), fmt.Errorf("argument 1: %v is %w", array, err)
	}
	var ids idset.Accumulator
	for element := range elements {
		id, ok := call.IDIn(element)
		if !ok {
			return value.Null(), fmt.Errorf("argument 1: element %v is not a 64-bit whole number", element)
		}
		ids.Add(id)
	}
	return bitmapValue(ids.Set()), nil
}

func bitmapToJSON(args sqlite.Args) (value.Value, error) {
	set, err := bitmapArgument(args, 0)
	if err != nil {
		return value.Null(), err
	}
	if set.Len() > maxJSONIDs {
		return value.Null(), tooBig("%d ids are more than the limit of %d: read them with bitmap_each", set.Len(), maxJSONIDs)
	}
	lowest, _ := set.Min()
	highest, _ := set.Max()
	widest := max(len(strconv.FormatInt(lowest, 10)), len(strconv.FormatInt(highest, 10)))
	text := append(make([]byte, 0, 2+int(set.Len())*(widest+1)), '[')
	for id := range set.All() {
		if id != lowest {
			text = append(text, ',')
		}
		text = strconv.AppendInt(text, id, 10)
	}
	return value.Text(sqlite.BlobOf(append(text, ']')).Text()), nil
}

func bitmapRange(args sqlite.Args) (value.Value, error) {
	lo, err := integerArgument(args, 0)
	if err != nil {
		return value.Null(), err
	}
	hi, err := integerArgument(args, 1)
	if err != nil {
		return value.Null(), err
	}
	if lo <= hi && uint64(hi-lo) >= maxRangeIDs {
		return value.Null(), tooBig("%d to %d is more than the limit of %d ids", lo, hi, int64(maxRangeIDs))
	}
	return bitmapValue(idset.Range(lo, hi)), nil
}
