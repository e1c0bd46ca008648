package bitmapindex

import (
	"math"
	"math/bits"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// rowTerms is a column turned around: it gives the one term of each row of a segment. Terms are numbered in their order.
type rowTerms struct {
	// One of these has the number of each row's term. Bytes halve the memory that a count reads.
	narrow []uint8
	wide   []uint16
	// encoded has the terms, each from its offset up to the next. One more offset is that of the end.
	encoded string
	offsets []uint32
}

const (
	maxNarrowTerms = math.MaxUint8 + 1
	// maxRowTermBytes keeps a column of long texts from being copied whole.
	maxRowTermBytes = 16 << 20
)

// rowTerms returns nil unless each row has exactly one term, and the terms are short enough.
func (r *columnReader) rowTerms() (*rowTerms, error) {
	if !r.single {
		return nil, nil
	}
	owner, key := r.snapshot.partKey(r.ref, keyRowTerms, int64(r.column))
	return through(r.snapshot.cache, owner, key, r.loadRowTerms)
}

func (r *columnReader) loadRowTerms() (*rowTerms, int, error) {
	t := &rowTerms{wide: make([]uint16, r.ref.rows)}
	var encoded []byte
	var rows []uint16
	err := r.walk(func(_ int, term value.Value, p posting) (err error) {
		number := len(t.offsets)
		if number == r.ref.rows {
			return errPage
		}
		if len(encoded)+len(term.Text()) > maxRowTermBytes {
			return errManyTerms
		}
		t.offsets = append(t.offsets, uint32(len(encoded)))
		encoded = appendValue(encoded, term)
		rows, err = p.appendRows(rows[:0], r.ref.rows)
		for _, row := range rows {
			t.wide[row] = uint16(number)
		}
		return err
	})
	if err != nil || len(t.offsets) == 0 {
		return nil, 0, unlessManyTerms(err)
	}
	if len(t.offsets) <= maxNarrowTerms {
		t.narrow = make([]uint8, len(t.wide))
		for row, number := range t.wide {
			t.narrow[row] = uint8(number)
		}
		t.wide = nil
	}
	t.encoded, t.offsets = string(encoded), append(t.offsets, uint32(len(encoded)))
	return t, len(t.narrow) + 2*len(t.wide) + len(t.encoded) + 4*cap(t.offsets), nil
}

// byRows looks up the term of each selected row.
func (c *frequencyCounter) byRows(t *rowTerms) {
	if t.narrow != nil {
		c.byNarrowRows(t)
	} else {
		c.byWideRows(t)
	}
}

func (c *frequencyCounter) byNarrowRows(t *rowTerms) {
	var counts [maxNarrowTerms]uint32
	if selected := c.chunk.Bitset(); selected != nil {
		countNarrow(&counts, t.narrow, selected)
	} else {
		c.rows = c.chunk.AppendLows(c.rows[:0])
		for _, row := range c.rows {
			counts[t.narrow[row]]++
		}
	}
	for number, count := range counts[:len(t.offsets)-1] {
		if count > 0 {
			c.addCount(t, number, count)
		}
	}
}

func countNarrow(counts *[maxNarrowTerms]uint32, numbers []uint8, selected *simd.Plane) {
	for i, word := range selected {
		for ; word != 0; word &= word - 1 {
			counts[numbers[64*i+bits.TrailingZeros64(word)]]++
		}
	}
}

// wideCounts has a count for each number of a term. All are zero while it is in the pool.
type wideCounts [idset.ChunkSize]uint32

var spareWideCounts = sync.Pool{New: func() any { return new(wideCounts) }}

func (c *frequencyCounter) byWideRows(t *rowTerms) {
	counts := spareWideCounts.Get().(*wideCounts)
	// met marks the numbers that occur, so that the other counts need not be read.
	met := c.scratch
	clear(met[:])
	c.rows = c.chunk.AppendLows(c.rows[:0])
	for _, row := range c.rows {
		number := t.wide[row]
		counts[number]++
		setBit(met, number)
	}
	var used simd.Summary
	simd.Active().Summarize(&used, met)
	for i := range used.All() {
		for word := met[i]; word != 0; word &= word - 1 {
			number := 64*i + bits.TrailingZeros64(word)
			c.addCount(t, number, counts[number])
			counts[number] = 0
		}
	}
	spareWideCounts.Put(counts)
}

// addCount is frequencyList.with for a term that is encoded already.
func (c *frequencyCounter) addCount(t *rowTerms, number int, rows uint32) {
	term := t.encoded[t.offsets[number]:t.offsets[number+1]]
	c.found = appendNumber(append(c.found, term...), int(rows))
}
