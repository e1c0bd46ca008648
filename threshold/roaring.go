package threshold

import (
	"errors"
	"fmt"
	"math"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
)

// Bitmaps returns the values for which c accepts the number of bitmaps that
// hold them. It copies its inputs first, which takes longer than counting them:
// to ask more than once, or to accept the count 0, use [Prepare] and a [Query].
func Bitmaps(c Counts, bitmaps ...*roaring.Bitmap) (*roaring.Bitmap, error) {
	if c.Accepts(0) {
		return nil, errors.New("the count 0 is accepted, which needs a Query with a Universe")
	}
	q := Query{Inputs: make([]*Set, len(bitmaps))}
	for i, bitmap := range bitmaps {
		q.Inputs[i] = Prepare(bitmap)
	}
	s, err := q.Select(c)
	if err != nil {
		return nil, err
	}
	return ToBitmap(s)
}

// Prepare copies a bitmap into a set. A nil bitmap is empty.
func Prepare(bitmap *roaring.Bitmap) *Set {
	if bitmap == nil {
		return nil
	}
	// The portable format is the only view of a bitmap's containers.
	if blob, err := bitmap.ToBytes(); err == nil {
		if s, err := portable.Decode(blob); err == nil {
			return s
		}
	}
	// The library holds some bitmaps that the format forbids, such as one that it read without validating.
	var ids idset.Accumulator
	for it := bitmap.Iterator(); it.HasNext(); {
		ids.Add(int64(it.Next()))
	}
	return ids.Set()
}

// ToBitmap copies a set into a bitmap. It fails if an id does not fit a uint32.
func ToBitmap(s *Set) (*roaring.Bitmap, error) {
	lowest, _ := s.Min()
	highest, _ := s.Max()
	for _, id := range []int64{lowest, highest} {
		if id < 0 || id > math.MaxUint32 {
			return nil, fmt.Errorf("id %d does not fit a 32-bit bitmap", id)
		}
	}
	bitmap := roaring.New()
	if err := bitmap.UnmarshalBinary(portable.Append(nil, s)); err != nil {
		return nil, err
	}
	return bitmap, nil
}
