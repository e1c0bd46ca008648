package bitmapindex

import (
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Verify reads every stored block anew and compares the snapshot with the table. A difference is a CorruptError.
//
// Segments overlap in ids, and the table is read once, so many may be in use together. So it keeps of each
// row only a fingerprint: the sum of 64-bit hashes of its terms, under a seed that is new each time.
func (s *Snapshot) Verify(table Table) error {
	const cacheBytes = 16 << 20 // for directories and ids
	fresh := s.With(s.Overlay)
	fresh.cache = NewCache(cacheBytes)
	v := verifier{
		snapshot: fresh, seed: maphash.MakeSeed(), numbering: fresh.Numbering(), position: -1,
		fingerprints: make([][]uint64, len(s.segments)), terms: make([][]uint64, len(s.shape.Columns)),
	}
	if err := table.All(v.add); err != nil {
		return err
	}
	if err := v.compare(); err != nil {
		return err
	}
	if _, err := v.numbering.End(); err != nil {
		return err
	}
	for place := range s.segments {
		if s.live.Chunk(int64(place)) != nil {
			continue
		}
		if _, err := v.readSegment(place); err != nil {
			return err
		}
	}
	return nil
}

type verifier struct {
	snapshot  *Snapshot
	seed      maphash.Seed
	numbering Numbering
	// fingerprints has those of the segments whose ids the table's rows have reached and not yet passed.
	fingerprints [][]uint64

	// The rest describes the id whose rows are being read. terms has the hashes of each column's.
	position int64
	leastKey value.Value
	terms    [][]uint64
}

func (v *verifier) hash(column int, term value.Value) uint64 {
	bits := maphash.Comparable(v.seed, [3]int64{int64(column), int64(term.Type()), term.Int()})
	if term.Text() == "" {
		return bits
	}
	return maphash.Comparable(v.seed, [2]uint64{bits, maphash.String(v.seed, term.Text())})
}

// add is a Visitor.
func (v *verifier) add(key value.Value, row []value.Value) error {
	position, err := v.numbering.Position(key)
	if err != nil {
		return err
	}
	if position != v.position {
		if err := v.compare(); err != nil {
			return err
		}
		v.position, v.leastKey = position, key.Clone()
	} else if key.Type() < v.leastKey.Type() {
		v.leastKey = key.Clone()
	}
	for i, cell := range row {
		if err := v.addCell(i, key, cell); err != nil {
			return err
		}
	}
	return nil
}

func (v *verifier) addCell(column int, key, cell value.Value) error {
	lossy := false
	err := v.snapshot.shape.Columns[column].Terms(key, cell, func(term value.Value) {
		v.terms[column] = append(v.terms[column], v.hash(column, term))
		lossy = lossy || term.IsLossy()
	})
	if err != nil {
		v.terms[column] = append(v.terms[column], v.hash(column, value.Null()))
	}
	if !lossy {
		return nil
	}
	r, err := v.snapshot.reader(int(v.position>>idset.ChunkBits), column)
	if err == nil && !r.inexact {
		return v.differsIn(column)
	}
	return err
}

// compare checks the id whose rows have all been read, if there is one.
func (v *verifier) compare() (err error) {
	if v.position < 0 {
		return nil
	}
	place, row := int(v.position>>idset.ChunkBits), uint16(v.position)
	if v.fingerprints[place] == nil {
		if v.fingerprints[place], err = v.readSegment(place); err != nil {
			return err
		}
	}
	var actual uint64
	for column := range v.terms {
		actual += v.sumOf(column)
	}
	if actual != v.fingerprints[place][row] {
		return v.findDifference(place, row)
	}
	for column := range v.terms {
		v.terms[column] = v.terms[column][:0]
	}
	if row == v.snapshot.live.Chunk(int64(place)).Last {
		v.fingerprints[place] = nil
	}
	return v.compareKey()
}

func (v *verifier) compareKey() error {
	id, _ := IDOf(v.leastKey)
	key, err := v.snapshot.Key(v.position, id)
	if err == nil && key.Type() != v.leastKey.Type() {
		return difference("it has the key %v where the table has %v", key, v.leastKey)
	}
	return err
}

// sumOf adds up the hashes of the id's distinct terms in a column.
func (v *verifier) sumOf(column int) (sum uint64) {
	if len(v.terms[column]) > 1 {
		slices.Sort(v.terms[column])
		v.terms[column] = slices.Compact(v.terms[column])
	}
	for _, hash := range v.terms[column] {
		sum += hash
	}
	return sum
}

// findDifference names the column in which a row's fingerprint differs.
func (v *verifier) findDifference(place int, row uint16) error {
	for column := range v.terms {
		fingerprints := make([]uint64, v.snapshot.segments[place].rows)
		if err := v.readColumn(place, column, fingerprints); err != nil {
			return err
		}
		if fingerprints[row] != v.sumOf(column) {
			return v.differsIn(column)
		}
	}
	return Corrupt("it changed while it was being read")
}

func (v *verifier) differsIn(column int) error {
	id, _ := IDOf(v.leastKey)
	return difference("it differs from the table in row %v, column %q", id, v.snapshot.shape.Columns[column].Name)
}

// readSegment reads all of a segment, and returns the fingerprint of each row.
func (v *verifier) readSegment(place int) ([]uint64, error) {
	ids := v.snapshot.idReader(place)
	for row := 0; row < ids.ref.rows; row += idsPerPage {
		if _, err := ids.at(row); err != nil {
			return nil, err
		}
	}
	fingerprints := make([]uint64, ids.ref.rows)
	for column := range v.terms {
		if err := v.readColumn(place, column, fingerprints); err != nil {
			return nil, err
		}
	}
	return fingerprints, nil
}

func (v *verifier) readColumn(place, column int, fingerprints []uint64) error {
	r, err := v.snapshot.reader(place, column)
	if err != nil {
		return err
	}
	var rows []uint16
	err = r.walk(func(_ int, term value.Value, p posting) (err error) {
		rows, err = p.appendRows(rows[:0], r.ref.rows)
		hash := v.hash(column, term)
		for _, row := range rows {
			fingerprints[row] += hash
		}
		return err
	})
	if err != nil {
		return err
	}
	return r.verifySummaries()
}

// verifySummaries compares the stored ranks and sizes with those that the pages give.
func (r *columnReader) verifySummaries() error {
	expect := func(stored *block, derived string) error {
		return r.snapshot.borrow(r.ref, *stored, func(data string) error {
			if data != derived {
				return Corrupt("the ranks or sizes of a column disagree with its pages")
			}
			return nil
		})
	}
	if r.ranks != nil {
		if r.pages.len() < minRankedPages {
			return errSegment
		}
		derived, err := deriveRanks(r.ref.rows, r.pages.len(), r.walk)
		if derived == nil {
			return cmp.Or(err, errSegment)
		}
		if err := expect(r.ranks, derived.encode()); err != nil {
			return err
		}
	}
	if r.sizes == nil {
		return nil
	}
	derived, err := deriveSizes(&r.snapshot.shape.Columns[r.column], r.ref.rows, r.walk)
	if err != nil {
		return err
	}
	return expect(r.sizes, encodeSizes(derived))
}
