package bitmapindex

import (
	"encoding/binary"
	"math/rand/v2"
)

// Token names one state of an index. It is random, because after a rollback a counter would be used again.
type Token int64

// NewToken returns a token that no other state has.
func NewToken() Token { return Token(rand.Uint64()) }

// Root is one generation of an index's stored form. It never changes once it is stored.
type Root struct {
	Token Token
	// Note is whatever the owner of the storage keeps under the same checksum.
	Note     string
	segments []segmentRef
}

// segmentRef is a Root's entry for a segment. They ascend by first.
type segmentRef struct {
	first int64
	block blockRef
}

// Encode returns the root's stored bytes.
func (r *Root) Encode() string {
	block := appendText(binary.LittleEndian.AppendUint64(nil, uint64(r.Token)), r.Note)
	block = binary.AppendUvarint(block, uint64(len(r.segments)))
	for _, s := range r.segments {
		block = appendRef(binary.AppendVarint(block, s.first), s.block)
	}
	return string(binary.LittleEndian.AppendUint32(block, checksum(string(block))))
}

// DecodeRoot reads what Encode wrote.
func DecodeRoot(block string) (*Root, error) {
	d := decoder{rest: block}
	r := &Root{Token: Token(d.fixed(8)), Note: d.text()}
	r.segments = make([]segmentRef, d.count(6))
	for i := range r.segments {
		r.segments[i] = segmentRef{first: d.varint(), block: d.ref()}
		if i > 0 && r.segments[i].first <= r.segments[i-1].first {
			d.fail()
		}
	}
	if sum := uint32(d.fixed(4)); d.failed || d.rest != "" || sum != checksum(block[:len(block)-4]) {
		return nil, Corrupt("its root fails its checksum")
	}
	return r, nil
}
