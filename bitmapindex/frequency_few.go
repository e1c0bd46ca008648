package bitmapindex

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// maxFewTerms is about as many bitmaps as take as long to pass over as a segment's postings take to decode.
const maxFewTerms = 128

// termClass is the terms of one segment that compare equal, with the rows of each, and those of any.
type termClass struct {
	terms  []value.Value
	ofTerm []idset.Chunk
	ofAny  idset.Chunk
}

// errManyTerms ends a walk early. It is no failure: the column is counted in another way.
var errManyTerms = errors.New("the column has many terms")

func unlessManyTerms(err error) error {
	if errors.Is(err, errManyTerms) {
		return nil
	}
	return err
}

// fewTerms returns the classes of the column's terms in order, or nil if they are too many.
func (r *columnReader) fewTerms() ([]termClass, error) {
	if r.pages.len() > maxFewTerms {
		return nil, nil
	}
	owner, key := r.snapshot.partKey(r.ref, keyFewTerms, int64(r.column))
	return through(r.snapshot.cache, owner, key, r.loadFewTerms)
}

func (r *columnReader) loadFewTerms() (classes []termClass, bytes int, err error) {
	rows, terms := union{rows: r.ref.rows}, 0
	err = r.walk(func(_ int, term value.Value, p posting) error {
		terms++
		if terms > maxFewTerms {
			return errManyTerms
		}
		if err := rows.add(p); err != nil {
			return err
		}
		own := rows.drainTo(nil, 0)
		if own == nil {
			return errPosting
		}
		last := len(classes) - 1
		if last < 0 || value.Compare(classes[last].terms[0], term, r.collation) != 0 {
			classes = append(classes, termClass{terms: []value.Value{term.Clone()}, ofTerm: own, ofAny: own[0]})
		} else {
			class := &classes[last]
			class.terms, class.ofTerm = append(class.terms, term.Clone()), append(class.ofTerm, own[0])
			united := idset.Union(idset.FromChunks([]idset.Chunk{class.ofAny}), idset.FromChunks(own))
			class.ofAny = united.Chunks()[0]
			bytes += united.MemoryBytes()
		}
		bytes += termBytes + len(term.Text()) + idset.FromChunks(own).MemoryBytes()
		return nil
	})
	if err != nil {
		return nil, 0, unlessManyTerms(err)
	}
	return classes, bytes, nil
}

func (c *frequencyCounter) byBitmaps(classes []termClass) {
	selected := c.selectedPlane()
	for i := range classes {
		class := &classes[i]
		rows := c.countShared(&class.ofAny, selected)
		if rows == 0 {
			continue
		}
		least := 0
		for least < len(class.terms)-1 && c.countShared(&class.ofTerm[least], selected) == 0 {
			least++
		}
		c.found = c.found.with(class.terms[least], rows)
	}
}

// countShared counts the selected rows that are in a chunk.
func (c *frequencyCounter) countShared(chunk *idset.Chunk, selected *simd.Plane) (count int) {
	listed, plane := chunk.Array(), chunk.Bitset()
	switch {
	case listed != nil:
		plane = selected
	case plane == nil:
		clear(c.scratch[:])
		chunk.OrInto(c.scratch)
		plane = c.scratch
		fallthrough
	default:
		listed = c.chunk.Array()
	}
	if listed == nil {
		steps := [...]simd.Step{{Action: simd.OrWith, X: plane}, {Action: simd.AndWith, X: selected}}
		return simd.Active().Fold(c.scratch, steps[:], simd.Cover(int(c.chunk.First/64), int(c.chunk.Last/64)))
	}
	for _, row := range listed {
		count += int(plane[row/64] >> (row % 64) & 1)
	}
	return count
}
