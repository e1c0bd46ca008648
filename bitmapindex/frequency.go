package bitmapindex

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Frequency is how many of some rows have a term. Terms that compare equal count
// as one, and Term is the least of those that the rows have, by value.CompareExact.
type Frequency struct {
	Term value.Value
	Rows int64
}

// Frequencies visits those of a column's terms among some live positions, in the order of the terms. It leaves
// out the terms that none has. Only an error from poll can come after the first visit.
func (s *Snapshot) Frequencies(column int, positions *idset.Set, poll func() error, visit func(Frequency)) error {
	if err := s.CheckReadable(column); err != nil {
		return err
	}
	c := frequencyCounter{snapshot: s, column: column}
	c.selected, c.scratch = scratchPlanes.Get().(*simd.Plane), scratchPlanes.Get().(*simd.Plane)
	defer scratchPlanes.Put(c.selected)
	defer scratchPlanes.Put(c.scratch)
	chunks := positions.Chunks()
	lists := make([]string, len(chunks))
	for i := range chunks {
		if err := poll(); err != nil {
			return err
		}
		c.chunk, c.found = &chunks[i], c.found[:0]
		if err := c.countSegment(); err != nil {
			return err
		}
		lists[i] = string(c.found)
	}
	return mergeFrequencies(lists, s.shape.Columns[column].Collation, poll, visit)
}

// frequencyCounter counts one segment at a time.
type frequencyCounter struct {
	snapshot *Snapshot
	column   int

	// chunk has the selected rows of the segment, and found gets their frequencies.
	chunk  *idset.Chunk
	reader columnReader
	found  frequencyList

	selected, scratch *simd.Plane
	rows              []uint16
}

// Looking up so many rows takes about as long as a pass over one term's bitmap.
const rowsPerBitmap = 600

// countSegment picks the quickest of three ways: a pass over the bitmap of each of a few terms, a look-up
// of each row's one term, or a pass over all postings.
func (c *frequencyCounter) countSegment() (err error) {
	if c.reader, err = c.snapshot.reader(int(c.chunk.Key), c.column); err != nil {
		return err
	}
	if c.reader.inexact {
		return ErrInexact
	}
	// A term that many rows have fills a page, so the pages tell about how many bitmaps there are to pass over.
	if !c.reader.single || c.chunk.Len > rowsPerBitmap*c.reader.pages.len() {
		few, err := c.reader.fewTerms()
		if err != nil {
			return err
		}
		if few != nil {
			c.byBitmaps(few)
			return nil
		}
	}
	terms, err := c.reader.rowTerms()
	if err != nil {
		return err
	}
	if terms != nil {
		c.byRows(terms)
		return nil
	}
	return c.byPostings()
}

// selectedPlane returns the selected rows as a bitset.
func (c *frequencyCounter) selectedPlane() *simd.Plane {
	if own := c.chunk.Bitset(); own != nil {
		return own
	}
	clear(c.selected[:])
	c.chunk.OrInto(c.selected)
	return c.selected
}

// byPostings decodes every posting of the column.
func (c *frequencyCounter) byPostings() error {
	selected := c.selectedPlane()
	// A row may have several equal terms, and counts once for them all. So counted has the rows of
	// the last term and its equals. They are listed too, to be cleared again.
	counted, listed, last := c.scratch, []uint16(nil), value.Null()
	clear(counted[:])
	return c.reader.eachKeptEntry(func(term value.Value, p posting) (err error) {
		if len(listed) > 0 && value.Compare(last, term, c.reader.collation) != 0 {
			for _, row := range listed {
				counted[row/64] = 0
			}
			listed = listed[:0]
		}
		before := len(listed)
		c.rows, err = p.appendRows(c.rows[:0], c.reader.ref.rows)
		for _, row := range c.rows {
			if hasBit(selected, row) && !hasBit(counted, row) {
				setBit(counted, row)
				listed = append(listed, row)
			}
		}
		if len(listed) > before {
			c.found, last = c.found.with(term, len(listed)-before), term
		}
		return err
	})
}

func hasBit(plane *simd.Plane, row uint16) bool { return plane[row/64]>>(row%64)&1 != 0 }
