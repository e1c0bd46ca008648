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

// Frequencies returns those of a column's terms among some live positions, in the order
// of the terms. It leaves out the terms that none has, and stops on an error from poll.
func (s *Snapshot) Frequencies(column int, positions *idset.Set, poll func() error) ([]Frequency, error) {
	if err := s.CheckReadable(column); err != nil {
		return nil, err
	}
	c := frequencyCounter{snapshot: s, column: column, poll: poll}
	c.selected, c.scratch = scratchPlanes.Get().(*simd.Plane), scratchPlanes.Get().(*simd.Plane)
	defer scratchPlanes.Put(c.selected)
	defer scratchPlanes.Put(c.scratch)
	return c.inSegments(positions.Chunks())
}

// frequencyCounter counts one segment at a time.
type frequencyCounter struct {
	snapshot *Snapshot
	column   int
	poll     func() error

	reader            columnReader
	chunk             *idset.Chunk
	selected, scratch *simd.Plane
	rows              []uint16
}

func (c *frequencyCounter) inSegments(chunks []idset.Chunk) ([]Frequency, error) {
	switch len(chunks) {
	case 0:
		return nil, nil
	case 1:
		return c.inSegment(&chunks[0])
	}
	first, err := c.inSegments(chunks[:len(chunks)/2])
	if err != nil {
		return nil, err
	}
	second, err := c.inSegments(chunks[len(chunks)/2:])
	return addFrequencies(first, second, c.snapshot.shape.Columns[c.column].Collation), err
}

func addFrequencies(a, b []Frequency, collation value.Collation) []Frequency {
	sum := make([]Frequency, 0, max(len(a), len(b)))
	for len(a) > 0 && len(b) > 0 {
		switch order := value.Compare(a[0].Term, b[0].Term, collation); {
		case order < 0:
			sum, a = append(sum, a[0]), a[1:]
		case order > 0:
			sum, b = append(sum, b[0]), b[1:]
		default:
			both := Frequency{Term: a[0].Term, Rows: a[0].Rows + b[0].Rows}
			if a[0].Term != b[0].Term && value.CompareExact(b[0].Term, a[0].Term, collation) < 0 {
				both.Term = b[0].Term
			}
			sum, a, b = append(sum, both), a[1:], b[1:]
		}
	}
	return append(append(sum, a...), b...)
}

// inSegment picks the quickest of three ways: a pass over the bitmap of each of a few terms, a look-up
// of each of a few rows' one term, or a pass over all postings.
func (c *frequencyCounter) inSegment(chunk *idset.Chunk) (found []Frequency, err error) {
	c.chunk = chunk
	if c.reader, err = c.snapshot.reader(int(chunk.Key), c.column); err != nil {
		return nil, err
	}
	if c.reader.inexact {
		return nil, ErrInexact
	}
	few, err := c.reader.fewTerms()
	if err != nil {
		return nil, err
	}
	if few != nil {
		return c.byBitmaps(few), nil
	}
	if err := c.poll(); err != nil {
		return nil, err
	}
	const lookedUpShare = 8
	if chunk.Len*lookedUpShare <= c.reader.ref.rows {
		places, err := c.reader.entryPlaces()
		if err != nil {
			return nil, err
		}
		if places != nil {
			return c.byRows(places)
		}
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
func (c *frequencyCounter) byPostings() (found []Frequency, err error) {
	selected := c.selectedPlane()
	// counted has the rows that the last of found has counted. They are listed too, to be cleared again.
	counted, listed := c.scratch, []uint16(nil)
	clear(counted[:])
	err = c.reader.eachKeptEntry(func(term value.Value, p posting) (err error) {
		c.rows, err = p.appendRows(c.rows[:0], c.reader.ref.rows)
		placed := false
		for _, row := range c.rows {
			if !hasBit(selected, row) {
				continue
			}
			if !placed && !c.continues(found, term) {
				found = append(found, Frequency{Term: term})
				for _, earlier := range listed {
					counted[earlier/64] = 0
				}
				listed = listed[:0]
			}
			placed = true
			if !hasBit(counted, row) {
				setBit(counted, row)
				listed = append(listed, row)
				found[len(found)-1].Rows++
			}
		}
		return err
	})
	return found, err
}

// continues reports whether a term equals the last one found.
func (c *frequencyCounter) continues(found []Frequency, term value.Value) bool {
	return len(found) > 0 && value.Compare(found[len(found)-1].Term, term, c.reader.collation) == 0
}

func hasBit(plane *simd.Plane, row uint16) bool { return plane[row/64]>>(row%64)&1 != 0 }
