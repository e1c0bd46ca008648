package threshold

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// Set is an immutable set of int64 ids, laid out for counting. It is safe for
// concurrent use, and a nil *Set is empty. Len, Contains, All and AppendTo read it.
// Its other methods show the layout, which may change: they are not part of this API.
type Set = idset.Set

// NewSet returns the set of the ids, which may repeat and come in any order.
func NewSet(ids ...int64) *Set {
	var all idset.Accumulator
	for _, id := range ids {
		all.Add(id)
	}
	return all.Set()
}
