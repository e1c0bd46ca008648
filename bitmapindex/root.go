package bitmapindex

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Token names something immutable. It is random, because after a rollback a counter would be used again.
type Token int64

// NewToken returns a token that nothing else has.
func NewToken() Token { return Token(rand.Uint64()) }

// Root is one stored state of an index. It never changes once it is stored.
type Root struct {
	Token Token
	// Note is whatever the owner of the storage keeps under the same checksum.
	Note string

	// lineage is shared by the roots that Fold makes from one Build. They have segments in common, and so cached bitmaps.
	lineage  Token
	segments []*segmentRef
	// dead has, for each segment, the rows that were deleted or have a newer version in another segment.
	dead []posting

	// A root in format 1 has these in place of segments.
	isLegacy       bool
	legacySegments []blockRef
}

// owners returns the tokens under which the cache holds the root's parts.
func (r *Root) owners() []Token {
	tokens := []Token{r.Token, r.lineage}
	for _, ref := range r.segments {
		tokens = append(tokens, ref.token)
	}
	return tokens
}

// Encode returns the root's stored bytes, in format 2.
func (r *Root) Encode() string {
	encoded := appendText(appendToken(nil, r.Token), r.Note)
	encoded = appendNumber(appendToken(encoded, r.lineage), len(r.segments))
	for i, s := range r.segments {
		encoded = appendToken(encoded, s.token)
		encoded = appendNumber(appendNumber(appendNumber(encoded, s.rows), s.integers), s.texts)
		encoded = appendFlag(appendValue(appendValue(encoded, s.lowest), s.highest), s.full)
		encoded = appendRef(binary.AppendUvarint(encoded, uint64(s.firstBlock)), s.head)
		encoded = r.dead[i].appendTo(encoded)
	}
	return string(binary.LittleEndian.AppendUint32(encoded, checksum(string(encoded))))
}

var errRoot = Corrupt("its root fails its checksum")

// DecodeRoot reads a root that is stored in a format.
func DecodeRoot(encoded string, format int64) (*Root, error) {
	end := len(encoded) - 4
	if end < 0 || checksum(encoded[:end]) != binary.LittleEndian.Uint32(bytesOf(encoded)[end:]) {
		return nil, errRoot
	}
	d := decoder{rest: encoded[:end]}
	r := &Root{Token: Token(d.fixed(8)), Note: d.text()}
	if format == 1 {
		r.decodeLegacySegments(&d)
	} else {
		r.decodeSegments(&d)
	}
	if d.failed || d.rest != "" {
		return nil, Corrupt("its root is malformed")
	}
	return r, nil
}

func (r *Root) decodeSegments(d *decoder) {
	const minSegmentBytes = 21 // with only the empty text or blob as its id
	r.lineage = Token(d.fixed(8))
	count := d.count(minSegmentBytes)
	r.segments, r.dead = make([]*segmentRef, count), make([]posting, count)
	refs := make([]segmentRef, count)
	// The cache would take two segments with one token for the same.
	taken := make(map[Token]bool, count)
	for i := range refs {
		s := &refs[i]
		s.token, s.rows = Token(d.fixed(8)), d.upTo(MaxSegmentRows)
		s.integers = d.upTo(s.rows)
		s.texts = d.upTo(s.rows - s.integers)
		s.lowest, s.highest, s.full = d.value(), d.value(), d.flag()
		s.firstBlock, s.head = int64(d.uvarint()), d.ref()
		r.segments[i], r.dead[i] = s, d.posting()
		if !s.isPlausible() || taken[s.token] {
			d.fail()
		}
		taken[s.token] = true
	}
}

// isPlausible reports whether a decoded reference agrees with itself.
func (r *segmentRef) isPlausible() bool {
	hasBlocks := r.firstBlock > 0 && r.head.number >= 0 && r.head.number < math.MaxInt64-r.firstBlock
	ascends := r.integers < r.rows || r.lowest.Int() <= r.highest.Int()
	return r.rows > 0 && hasBlocks && ascends && r.lowest.Type() == r.typeAt(0) && r.highest.Type() == r.typeAt(r.rows-1)
}

func (r *segmentRef) typeAt(row int) value.Type {
	switch {
	case row < r.integers:
		return value.TypeInt
	case row < r.integers+r.texts:
		return value.TypeText
	}
	return value.TypeBlob
}

// liveMask returns the positions that are not dead.
func (r *Root) liveMask() (*idset.Set, error) {
	var dead []idset.Chunk
	var u union
	for place, ref := range r.segments {
		u.rows = ref.rows
		if err := u.add(r.dead[place]); err != nil {
			return nil, err
		}
		dead = u.drainTo(dead, place)
	}
	return idset.AndNot(idset.FromChunks(appendWhole(nil, r.segments, 0)), idset.FromChunks(dead)), nil
}

// appendWhole appends all the positions of the segments from a place on.
func appendWhole(chunks []idset.Chunk, segments []*segmentRef, from int) []idset.Chunk {
	for place := from; place < len(segments); place++ {
		chunks = append(chunks, idset.ChunkOfRange(int64(place), segments[place].rows))
	}
	return chunks
}
