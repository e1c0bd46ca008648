package bitmapindex

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// termTable numbers distinct values in the order in which they come. The zero value is ready.
//
// A build looks up every cell of the table here. Go's map took half of that time, so this is a plain
// open-addressed table. Its hashes are seeded, so no data can be made to collide.
type termTable struct {
	terms []term
	// A slot is 0, or the upper half of a term's hash above its code plus one. At most half are in use.
	slots []uint64
}

type term struct {
	value   value.Value
	rows    uint32
	lastRow uint16
}

const minTermSlots = 8

var textSeed, numberSeed = maphash.MakeSeed(), rand.Uint64()

func hashOf(v value.Value) uint32 {
	if v.Type() >= value.TypeText {
		return uint32(maphash.String(textSeed, v.Text()))
	}
	high, low := bits.Mul64(uint64(v.Int())^numberSeed, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0xbf58476d1ce4e5b9)
	return uint32(high ^ low)
}

// codeOf returns the index in terms of a borrowed value. If it is new, it gets a term with no rows.
func (t *termTable) codeOf(v value.Value) uint32 {
	if 2*len(t.terms) >= len(t.slots) {
		t.grow()
	}
	hash, mask := hashOf(v), uint32(len(t.slots)-1)
	at := hash & mask
	for ; t.slots[at] != 0; at = (at + 1) & mask {
		slot := t.slots[at]
		if uint32(slot>>32) != hash {
			continue
		}
		code := uint32(slot) - 1
		known := &t.terms[code].value
		if known.Int() == v.Int() && known.Type() == v.Type() && known.Text() == v.Text() {
			return code
		}
	}
	t.terms = append(t.terms, term{value: v.Clone()})
	t.slots[at] = uint64(hash)<<32 | uint64(len(t.terms))
	return uint32(len(t.terms) - 1)
}

func (t *termTable) grow() {
	old := t.slots
	t.slots = make([]uint64, max(minTermSlots, 2*len(old)))
	mask := uint32(len(t.slots) - 1)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		at := uint32(slot>>32) & mask
		for t.slots[at] != 0 {
			at = (at + 1) & mask
		}
		t.slots[at] = slot
	}
}

// reset empties the table, and keeps its memory.
func (t *termTable) reset() {
	clear(t.slots)
	clear(t.terms)
	t.terms = t.terms[:0]
}
