package bitmapindex

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// union gathers postings of one segment into a chunk: as a list while they are short, and then as a bitset.
type union struct {
	// rows is the number of the segment's rows.
	rows   int
	listed []uint16
	// bitset is all zero unless dense is set.
	bitset *simd.Plane
	dense  bool
}

// maxListedRows is about as many rows as are quicker to sort than to find in a bitset.
const maxListedRows = 2 * idset.MaxArrayLen

func (u *union) add(p posting) (err error) {
	mayBeLong := p.form == runsPosting && u.rows > maxListedRows
	if u.dense || mayBeLong || len(u.listed)+len(p.data) > maxListedRows {
		return p.orInto(u.plane(), u.rows)
	}
	u.listed, err = p.appendRows(u.listed, u.rows)
	return err
}

func (u *union) addRow(row uint16) {
	if u.dense {
		setBit(u.bitset, row)
	} else {
		u.listed = append(u.listed, row)
	}
}

// plane returns the bitset, in which the caller may set more of the segment's rows.
func (u *union) plane() *simd.Plane {
	if u.bitset == nil {
		u.bitset = newBitset()
		clear(u.bitset[:])
	}
	for _, row := range u.listed {
		setBit(u.bitset, row)
	}
	u.listed, u.dense = u.listed[:0], true
	return u.bitset
}

// planeToFill is plane for a caller that writes every word, and keeps the rows in others. That spares clearing a new one.
func (u *union) planeToFill() (plane, others *simd.Plane) {
	if u.dense || len(u.listed) > 0 {
		plane = u.plane()
		return plane, plane
	}
	if u.bitset == nil {
		u.bitset = newBitset()
	}
	u.dense = true
	return u.bitset, &simd.Zeros
}

// drain returns what was added as the chunk of the segment at a place, and empties the union.
func (u *union) drain(place int) (chunk idset.Chunk) {
	switch {
	case u.dense:
		chunk = idset.AdoptBitset(int64(place), u.bitset)
		if chunk.Bitset() == u.bitset {
			u.bitset = nil
		} else {
			clear(u.bitset[:])
		}
	case len(u.listed) > 0:
		slices.Sort(u.listed)
		chunk = idset.ChunkOfLows(int64(place), slices.Compact(u.listed))
	}
	u.listed, u.dense = u.listed[:0], false
	return chunk
}

// drainTo appends the chunk that drain returns, unless it is empty.
func (u *union) drainTo(chunks []idset.Chunk, place int) []idset.Chunk {
	return appendUnlessEmpty(chunks, u.drain(place))
}

func appendUnlessEmpty(chunks []idset.Chunk, chunk idset.Chunk) []idset.Chunk {
	if chunk.Len == 0 {
		return chunks
	}
	return append(chunks, chunk)
}

// setOf decodes one posting of the segment at a place.
func setOf(p posting, place, rows int) (*idset.Set, error) {
	u := union{rows: rows}
	if err := u.add(p); err != nil {
		return nil, err
	}
	return idset.FromChunks(u.drainTo(nil, place)), nil
}
