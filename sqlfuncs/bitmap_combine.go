package sqlfuncs

import (
	"errors"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var bitmapCombiners = slices.Concat(
	scalarAndAggregate("bitmap_and", func() combiner { return new(intersection) }),
	scalarAndAggregate("bitmap_or", func() combiner { return new(union) }),
	scalarAndAggregate("bitmap_xor", func() combiner { return new(symmetricDifference) }),
	[]sqlite.Function{
		ofBitmapAnd("bitmap_andnot", bitmapArgument, func(a, b *idset.Set) value.Value {
			return bitmapValue(idset.AndNot(a, b))
		}),
	},
)

// A combiner folds bitmaps, in any order, into one.
type combiner interface {
	add(*idset.Set)
	result() value.Value
}

var errNoBitmaps = errors.New("give it at least one bitmap")

// scalarAndAggregate defines name over arguments and name_agg over rows.
func scalarAndAggregate(name string, start func() combiner) []sqlite.Function {
	scalar := nullPropagating(name, sqlite.AnyArity, func(args sqlite.Args) (value.Value, error) {
		if args.Len() == 0 {
			return value.Null(), errNoBitmaps
		}
		combined := start()
		for i := range args.Len() {
			set, err := bitmapArgument(args, i)
			if err != nil {
				return value.Null(), err
			}
			combined.add(set)
		}
		return combined.result(), nil
	})
	aggregate := func() sqlite.Aggregator { return combiningAggregate{start()} }
	return []sqlite.Function{scalar, {Name: name + "_agg", Arity: 1, Flags: pure, Aggregate: aggregate}}
}

type combiningAggregate struct{ combined combiner }

func (a combiningAggregate) Step(args sqlite.Args) error {
	if args.Value(0).IsNull() {
		return nil
	}
	set, err := bitmapArgument(args, 0)
	if err == nil {
		a.combined.add(set)
	}
	return err
}

func (a combiningAggregate) Result(*sqlite.Conn) (value.Value, error) {
	return a.combined.result(), nil
}

type intersection struct {
	ids     *idset.Set
	started bool
}

func (c *intersection) add(set *idset.Set) {
	if c.started {
		set = idset.And(c.ids, set)
	}
	c.ids, c.started = set, true
}

func (c *intersection) result() value.Value {
	if !c.started {
		return value.Null() // No bitmap holds every id.
	}
	return bitmapValue(c.ids)
}

type union struct{ ids idset.Accumulator }

func (c *union) add(set *idset.Set) { c.ids.AddSet(set) }

func (c *union) result() value.Value { return bitmapValue(c.ids.Set()) }

// symmetricDifference merges partial results of equally many inputs, as a binary
// counter carries. One running result would be copied for every input.
type symmetricDifference struct {
	inputs   int
	partials []*idset.Set
}

func (c *symmetricDifference) add(set *idset.Set) {
	for carries := c.inputs; carries&1 == 1; carries >>= 1 {
		last := len(c.partials) - 1
		set, c.partials = idset.Xor(c.partials[last], set), c.partials[:last]
	}
	c.partials = append(c.partials, set)
	c.inputs++
}

func (c *symmetricDifference) result() value.Value {
	var ids *idset.Set
	for _, partial := range slices.Backward(c.partials) {
		ids = idset.Xor(partial, ids)
	}
	return bitmapValue(ids)
}
