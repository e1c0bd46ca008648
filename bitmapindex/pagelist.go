package bitmapindex

import (
	"math"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// block is one of a segment's blocks: its bytes if the segment is in memory, and else where they are stored.
type block struct {
	data string
	ref  blockRef
}

// pageRef is a directory's entry for a page.
type pageRef struct {
	// floor is above the values of the page before, and at most this page's first.
	floor value.Value
	block
}

// pageList is the entries of a directory. Those that were stored stay encoded, in a
// sixth of the memory, since a search looks at few of them.
type pageList struct {
	built []pageRef

	encoded string
	// starts has the offset of each encoded entry.
	starts []uint32
}

func (l *pageList) len() int { return len(l.built) + len(l.starts) }

func (l *pageList) floor(i int) value.Value {
	if l.built != nil {
		return l.built[i].floor
	}
	d := decoder{rest: l.encoded[l.starts[i]:]}
	return d.value()
}

func (l *pageList) block(i int) block {
	if l.built != nil {
		return l.built[i].block
	}
	d := decoder{rest: l.encoded[l.starts[i]:]}
	d.skipValue()
	return block{ref: d.ref()}
}

// memoryBytes leaves out the encoded entries, which are a part of the segment's block.
func (l *pageList) memoryBytes() int {
	bytes := 4 * len(l.starts)
	for _, p := range l.built {
		bytes += int(unsafe.Sizeof(p)) + len(p.floor.Text()) + len(p.data)
	}
	return bytes
}

// minPageRefBytes is the least that a page takes in a stored directory.
const minPageRefBytes = 6

// pageList checks that the entries are whole.
func (d *decoder) pageList() pageList {
	starts := make([]uint32, d.count(minPageRefBytes))
	encoded := d.rest
	if uint64(len(encoded)) > math.MaxUint32 {
		d.fail()
	}
	for i := range starts {
		starts[i] = uint32(len(encoded) - len(d.rest))
		d.skipValue()
		d.ref()
	}
	return pageList{encoded: encoded, starts: starts}
}
