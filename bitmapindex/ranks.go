package bitmapindex

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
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
}

// minRankedPages is the least run of pages that is quicker to find by ranks than by its postings.
const minRankedPages = 3

func newRanks(rows, pages int) *ranks {
	r := &ranks{rows: rows, pages: pages, window: simd.Cover(0, (rows-1)/64)}
	r.planes = make([]*simd.Plane, bits.Len(uint(pages-1)))
	slab := make([]uint64, (len(r.planes)-1)*r.stride()+simd.Words)
	for i := range r.planes {
		r.planes[i] = (*simd.Plane)(slab[i*r.stride():])
	}
	return r
}

// stride keeps the same words of the planes in different sets of the processor's cache.
func (r *ranks) stride() int { return r.window.Len() + 8 }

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

func decodeRanks(encoded string, rows, pages int) (*ranks, error) {
	if len(encoded) != rankBytes(rows, pages) {
		return nil, Corrupt("the ranks of a column are malformed")
	}
	r, size := newRanks(rows, pages), planeBytes(rows)
	for i, plane := range r.planes {
		orWords(plane[:], encoded[i*size:(i+1)*size])
	}
	return r, nil
}

// deriveRanks works the ranks out from two pages or more. It returns nil unless each row has exactly one value.
func deriveRanks(rows, pages int, walk entryWalk) (*ranks, error) {
	r := newRanks(rows, pages)
	var seen, ofPosting simd.Plane
	var listed []uint16
	marks, isa := 0, simd.Active()
	err := walk(func(page int, _ value.Value, p posting) (err error) {
		if p.form == singlePosting || p.form == gapsPosting {
			listed, err = p.appendRows(listed[:0], rows)
			marks += len(listed)
			r.setRows(&seen, listed, page)
			return err
		}
		words := r.window.Of(&ofPosting)
		clear(words)
		err = p.orInto(&ofPosting, rows)
		marks += isa.Count(words)
		r.setWords(&seen, words, page)
		return err
	})
	if err != nil || marks != rows || isa.Count(seen[:]) != rows {
		return nil, err
	}
	return r, nil
}

func (r *ranks) setRows(seen *simd.Plane, rows []uint16, rank int) {
	for _, row := range rows {
		setBit(seen, row)
	}
	for rest := uint(rank); rest != 0; rest &= rest - 1 {
		plane := r.planes[bits.TrailingZeros(rest)]
		for _, row := range rows {
			setBit(plane, row)
		}
	}
}

func (r *ranks) setWords(seen *simd.Plane, words []uint64, rank int) {
	isa := simd.Active()
	isa.Combine(simd.Or, r.window.Of(seen), r.window.Of(seen), words)
	for rest := uint(rank); rest != 0; rest &= rest - 1 {
		plane := r.window.Of(r.planes[bits.TrailingZeros(rest)])
		isa.Combine(simd.Or, plane, plane, words)
	}
}

// orInto sets the bits of the rows whose rank is from first up to end. It overwrites the scratch plane.
func (r *ranks) orInto(dst, scratch *simd.Plane, first, end int) {
	var room [2*idset.ChunkBits + 4]simd.Step
	steps := r.appendAtLeast(room[:0], first)
	if end < r.pages {
		steps = append(steps, simd.Step{Action: simd.MoveTo, X: scratch})
		steps = r.appendAtLeast(steps, end)
		steps = append(steps, simd.Step{Action: simd.XorWith, X: scratch})
	}
	steps = append(steps, simd.Step{Action: simd.OrWith, X: dst})
	simd.Active().Fold(dst, steps, r.window)

	// The window's bits beyond the last row read as rank 0.
	lastWord := (r.rows - 1) / 64
	dst[lastWord] &= ^uint64(0) >> (63 - (r.rows-1)%64)
	clear(dst[lastWord+1 : r.window.To])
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
	if !mayBeSingle || pages < minRankedPages || r.ranks == nil && pages*derivedShare < len(r.pages) {
		return nil, nil
	}
	owner, key := r.snapshot.partKey(r.ref, keyRanks, int64(r.column))
	return through(r.snapshot.cache, owner, key, func() (*ranks, int, error) {
		loaded, err := r.loadRanks()
		if loaded == nil {
			return nil, 0, err
		}
		return loaded, loaded.memoryBytes(), nil
	})
}

func (r *columnReader) loadRanks() (loaded *ranks, err error) {
	if r.ranks == nil {
		return deriveRanks(r.ref.rows, len(r.pages), r.walk)
	}
	err = r.snapshot.borrow(r.ref, r.ranks, func(data string) (err error) {
		loaded, err = decodeRanks(data, r.ref.rows, len(r.pages))
		return err
	})
	return loaded, err
}
