package bitmapindex

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// rankDeriver works out ranks from postings. The rows of short postings get their
// rank in bytes first, which a vector loop slices, since that is quicker than setting each bit.
type rankDeriver struct {
	// digits has the low and the high byte of each row's rank. They are zero between uses.
	digits [2]simd.Counters
	sliced [8]simd.Plane
	// seen has the rows met so far, and marks counts how often one was met.
	seen   simd.Plane
	marks  int
	listed []uint16
}

var rankDerivers = sync.Pool{New: func() any { return new(rankDeriver) }}

// deriveRanks works the ranks out from two pages or more. It returns nil unless each row has exactly one value.
func deriveRanks(rows, pages int, walk entryWalk) (*ranks, error) {
	r := newRanks(rows, pages, nil)
	d := rankDerivers.Get().(*rankDeriver)
	clear(r.window.Of(&d.seen))
	d.marks = 0
	err := walk(func(page int, _ value.Value, p posting) error {
		if p.form == singlePosting || p.form == gapsPosting {
			return d.addListed(r, p, page)
		}
		return d.addDense(r, p, page)
	})
	if err != nil {
		return nil, err // The deriver's digits are not zero, so it is dropped.
	}
	d.sliceInto(r)
	isSingle := d.marks == rows && simd.Active().Count(r.window.Of(&d.seen)) == rows
	rankDerivers.Put(d)
	if !isSingle {
		return nil, nil
	}
	return r, nil
}

func (d *rankDeriver) addListed(r *ranks, p posting, rank int) (err error) {
	d.listed, err = p.appendRows(d.listed[:0], r.rows)
	d.marks += len(d.listed)
	for _, row := range d.listed {
		setBit(&d.seen, row)
		d.digits[0][row] = uint8(rank)
	}
	if high := uint8(rank >> 8); high != 0 {
		for _, row := range d.listed {
			d.digits[1][row] = high
		}
	}
	return err
}

func (d *rankDeriver) addDense(r *ranks, p posting, rank int) error {
	isa := simd.Active()
	words := r.window.Of(&d.sliced[0])
	clear(words)
	err := p.orInto(&d.sliced[0], r.rows)
	d.marks += isa.Count(words)
	seen := r.window.Of(&d.seen)
	isa.Combine(simd.Or, seen, seen, words)
	for rest := uint(rank); rest != 0; rest &= rest - 1 {
		plane := r.window.Of(r.planes[bits.TrailingZeros(rest)])
		isa.Combine(simd.Or, plane, plane, words)
	}
	return err
}

// sliceInto moves the digits to the planes.
func (d *rankDeriver) sliceInto(r *ranks) {
	isa := simd.Active()
	var room [len(d.sliced)]*simd.Plane
	for i := range room {
		room[i] = &d.sliced[i]
	}
	digit := 0
	for planes := range slices.Chunk(r.planes, len(room)) {
		isa.Slice(room[:len(planes)], &d.digits[digit], r.window)
		for i, plane := range planes {
			words := r.window.Of(plane)
			isa.Combine(simd.Or, words, words, r.window.Of(room[i]))
		}
		digit++
	}
}
