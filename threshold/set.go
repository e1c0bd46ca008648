package threshold

import (
	"fmt"
	"math"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// Set is an immutable set of int64 ids, laid out for counting. It is safe for
// concurrent use, and a nil *Set is empty. Len, Contains, All and AppendTo read it.
type Set = idset.Set

// NewSet returns the set of the ids, which may repeat and come in any order.
func NewSet(ids ...int64) *Set {
	var all idset.Accumulator
	for _, id := range ids {
		all.Add(id)
	}
	return all.Set()
}

// Prepare copies a bitmap into a set. A nil bitmap is empty.
func Prepare(bitmap *roaring.Bitmap) *Set {
	if bitmap == nil {
		return nil
	}
	var b idset.Builder
	var batch [256]uint32
	it := bitmap.ManyIterator()
	for n := it.NextMany(batch[:]); n > 0; n = it.NextMany(batch[:]) {
		for _, id := range batch[:n] {
			b.Add(int64(id))
		}
	}
	return b.Set()
}

// ToBitmap copies a set into a bitmap. It fails if an id does not fit a uint32.
func ToBitmap(s *Set) (*roaring.Bitmap, error) {
	bitmap := roaring.New()
	for id := range s.All() {
		if id < 0 || id > math.MaxUint32 {
			return nil, fmt.Errorf("id %d does not fit a 32-bit bitmap", id)
		}
		bitmap.Add(uint32(id))
	}
	return bitmap, nil
}
