package bitmapindex

import (
	"math/bits"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// ranks gives each row of a segment the number of the page that holds its one value in a column.
// The numbers are bit-sliced: plane b has bit b of each. Pages are in the order of their values, so one
// pass over the planes finds the rows of any run of pages (O'Neil and Quass, 1997).
//
// Ranking by page and not by value halves the planes of a column of distinct values. It costs nothing,
// because the pages at the two ends of a range must be read in any case, to see where the range ends.
type ranks struct {
	rows, pages int
	window      simd.Window
	// Of each plane, only the window is its own.
	planes []*simd.Plane
	// lent is the memory of ranks that serve one look-up, and otherwise nil.
	lent *rankRoom
}

// minRankedPages is the least run of pages that is quicker to find by ranks than by its postings.
const minRankedPages = 3

// maxRankedPages is the most that a column can have if each row has one value.
const maxRankedPages = MaxSegmentRows

// planeGap keeps the same words of the planes in different sets of the processor's cache.
const planeGap = 8

// rankRoom has room for the ranks of any column.
type rankRoom [idset.ChunkBits * (simd.Words + planeGap)]uint64

var rankRooms = sync.Pool{New: func() any { return new(rankRoom) }}

// newRanks returns ranks that are all zero, or that hold anything if they are in a lent room.
func newRanks(rows, pages int, lent *rankRoom) *ranks {
	r := &ranks{rows: rows, pages: pages, window: simd.Cover(0, (rows-1)/64), lent: lent}
	r.planes = make([]*simd.Plane, bits.Len(uint(pages-1)))
	var slab []uint64
	if lent != nil {
		slab = lent[:]
	} else {
		slab = make([]uint64, (len(r.planes)-1)*r.stride()+simd.Words)
	}
	for i := range r.planes {
		r.planes[i] = (*simd.Plane)(slab[i*r.stride():])
	}
	return r
}

// release ends the use of what ranksFor returned.
func (r *ranks) release() {
	if r.lent != nil {
		rankRooms.Put(r.lent)
	}
}

func (r *ranks) stride() int { return r.window.Len() + planeGap }

func (r *ranks) memoryBytes() int { return 8 * (len(r.planes)*r.stride() + simd.Words) }

// rankBytes returns the size of stored ranks.
func rankBytes(rows, pages int) int { return bits.Len(uint(pages-1)) * planeBytes(rows) }

func planeBytes(rows int) int { return (rows + 63) / 64 * 8 }

func (r *ranks) encode() string {
	encoded := make([]byte, 0, rankBytes(r.rows, r.pages))
	for _, plane := range r.planes {
		encoded = appendWords(encoded, plane[:planeBytes(r.rows)/8])
	}
	return string(encoded)
}

func decodeRanks(encoded string, rows, pages int, lent *rankRoom) (*ranks, error) {
	if len(encoded) != rankBytes(rows, pages) {
		return nil, Corrupt("the ranks of a column are malformed")
	}
	r, size := newRanks(rows, pages, lent), planeBytes(rows)
	for i, plane := range r.planes {
		copyWords(plane[:], encoded[i*size:(i+1)*size])
	}
	return r, nil
}

// find fills dst with the rows whose rank is from first up to end, but treats the rows in exceptions
// the other way round. It adds the rows in others, which may be dst, and overwrites the scratch plane.
func (r *ranks) find(dst, others, exceptions, scratch *simd.Plane, first, end int) {
	var room [2*idset.ChunkBits + 5]simd.Step
	steps := r.appendAtLeast(room[:0], first)
	if end < r.pages {
		steps = append(steps, simd.Step{Action: simd.MoveTo, X: scratch})
		steps = r.appendAtLeast(steps, end)
		steps = append(steps, simd.Step{Action: simd.XorWith, X: scratch})
	}
	steps = append(steps, simd.Step{Action: simd.XorWith, X: exceptions}, simd.Step{Action: simd.OrWith, X: others})
	simd.Active().Fold(dst, steps, r.window)

	// The window's bits beyond the last row have no meaning.
	lastWord := (r.rows - 1) / 64
	dst[lastWord] &= ^uint64(0) >> (63 - (r.rows-1)%64)
	clear(dst[lastWord+1:])
}

// of returns the ranks of some rows, in a list of zeros that has room for them.
func (r *ranks) of(rows, zeros []uint16) []uint16 {
	found := zeros[:len(rows)]
	for bit, plane := range r.planes {
		for i, row := range rows {
			found[i] |= uint16(plane[row/64]>>(row%64)&1) << bit
		}
	}
	return found
}

// appendAtLeast appends the steps that find the ranks from least up. From the lowest bit upward, a rank
// keeps up with least if it has each bit that least has, and gets ahead with any bit that least lacks.
func (r *ranks) appendAtLeast(steps []simd.Step, least int) []simd.Step {
	if least == 0 {
		return append(steps, simd.Step{Action: simd.OrWith, X: &simd.Ones})
	}
	lowest := bits.TrailingZeros(uint(least))
	for bit := lowest; bit < len(r.planes); bit++ {
		action := simd.OrWith
		if bit > lowest && least>>bit&1 == 1 {
			action = simd.AndWith
		}
		steps = append(steps, simd.Step{Action: action, X: r.planes[bit]})
	}
	return steps
}

// ranksFor returns the column's ranks, or nil if it has none or they would not pay for a run of so many pages.
func (r *columnReader) ranksFor(pages int) (*ranks, error) {
	// Format 1 does not record whether rows have one value each; deriveRanks finds out.
	mayBeSingle := r.single || r.ref.legacy != nil && r.snapshot.shape.Columns[r.column].Kind.Definition().WholeValues
	const derivedShare = 8 // Deriving reads every page.
	if !mayBeSingle || r.pages.len() > maxRankedPages || pages < minRankedPages || r.ranks == nil && pages*derivedShare < r.pages.len() {
		return nil, nil
	}
	if r.ranks != nil && !r.ranksWereRead.Swap(true) {
		return r.readRanks(rankRooms.Get().(*rankRoom))
	}
	owner, key := r.snapshot.partKey(r.ref, keyRanks, int64(r.column))
	return throughSlot(r.snapshot.cache, &r.ranksSlot, owner, key, func() (*ranks, int, error) {
		loaded, err := r.loadRanks()
		if loaded == nil {
			return nil, 0, err
		}
		return loaded, loaded.memoryBytes(), nil
	})
}

func (r *columnReader) loadRanks() (*ranks, error) {
	if r.ranks == nil {
		return deriveRanks(r.ref.rows, r.pages.len(), r.walk)
	}
	return r.readRanks(nil)
}

func (r *columnReader) readRanks(lent *rankRoom) (loaded *ranks, err error) {
	err = r.snapshot.borrow(r.ref, *r.ranks, func(data string) (err error) {
		loaded, err = decodeRanks(data, r.ref.rows, r.pages.len(), lent)
		return err
	})
	return loaded, err
}
