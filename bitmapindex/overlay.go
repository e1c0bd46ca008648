package bitmapindex

import (
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Overlay is a root's segments with the changes since laid over them. It is immutable, so connections may share it.
type Overlay struct {
	// segments are the stored ones, and then those of the layers.
	segments []*segmentRef
	list     segmentList
	live     *idset.Set

	layers  []layer // oldest and largest first
	pending int64
}

// segmentList names the segments of an overlay in their order, without keeping them alive.
type segmentList struct {
	tokens []Token
	// version is a hash of the tokens.
	version Token
}

func newOverlay(segments []*segmentRef, live *idset.Set) *Overlay {
	list := segmentList{tokens: make([]Token, len(segments)), version: 1}
	for i, ref := range segments {
		list.tokens[i] = ref.token
		mixed := uint64(list.version^ref.token) * 0x9e3779b97f4a7c15
		list.version = Token(mixed ^ mixed>>32)
	}
	return &Overlay{segments: segments, list: list, live: live}
}

// Live returns the live mask: the positions of the table's ids.
func (o *Overlay) Live() *idset.Set { return o.live }

// Segments returns the number of segments. Their places count from 0.
func (o *Overlay) Segments() int { return len(o.segments) }

// Pending returns the number of ids that changed since the root was stored.
func (o *Overlay) Pending() int64 { return o.pending }

// MemoryBytes estimates the memory that the overlay keeps alive.
func (o *Overlay) MemoryBytes() int {
	bytes := o.live.MemoryBytes() + len(o.segments)*int(unsafe.Sizeof(segmentRef{}))
	for _, l := range o.layers {
		bytes += l.bytes + len(l.ids)*int(unsafe.Sizeof(value.Value{}))
	}
	return bytes
}
