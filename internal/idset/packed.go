package idset

import (
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// Form is how the kernel reads a chunk. An array or a list of runs also keeps its ids as packed words.
type Form uint8

// The forms. All but Single have a summary.
const (
	Plane Form = iota
	Single
	Listed
	Long // listed, but for the whole words inside runs
	Forms
)

// outline is a chunk's form, above the number of its words that are not zero.
type outline uint16

const formShift = 14

func newOutline(form Form, words int) outline { return outline(form)<<formShift | outline(words) }

// Form returns how the kernel reads the chunk.
func (c *Chunk) Form() Form { return Form(c.outline >> formShift) }

// UsedWords returns the number of 64-bit words that hold an id.
func (c *Chunk) UsedWords() int { return int(c.outline % (1 << formShift)) }

// Summary marks the words that hold an id.
func (c *Chunk) Summary() (marks simd.Summary) {
	if c.Form() == Single {
		marks.Mark(uint(c.First / 64))
		return marks
	}
	marks = *c.Body().Summary()
	if c.Form() == Long {
		for i, whole := range c.Body().Whole() {
			marks[i] |= whole
		}
	}
	return marks
}

// Body returns the chunk's words.
func (c *Chunk) Body() Body { return (*simd.Packed)(c.data) }

// Body points to packed words or, in the form Plane, to a bitset. Either has its summary right before it.
type Body = *simd.Packed

func packArray(c *Chunk, lows []uint16) {
	packed := simd.PackPositions(lows, 2*len(lows))
	copy(unsafe.Slice((*uint16)(packed.Own()), len(lows)), lows)
	form, words := Single, len(packed.Places())
	if words > 1 {
		form = Listed
	}
	c.data, c.outline = unsafe.Pointer(packed), newOutline(form, words)
}

// Up to so many whole words are quicker to list than to add through their summary.
const maxListedWholeWords = 48

func packRuns(c *Chunk, runs []Run) {
	whole := 0
	for _, r := range runs {
		whole += max(int(r.Last/64)-int(r.First/64)-1, 0)
	}
	if whole <= min(maxListedWholeWords, simd.MaxPacked-2*len(runs)) {
		whole = 0
	}
	var p simd.Packer
	for _, r := range runs {
		word, last, bits := r.First/64, r.Last/64, ^uint64(0)<<(r.First%64)
		for ; word < last; word, bits = word+1, ^uint64(0) {
			if p.Add(word, bits); whole > 0 && word+1 < last {
				p.AddWhole(word+1, last-1)
				word = last - 1
			}
		}
		p.Add(last, bits&(^uint64(0)>>(63-r.Last%64)))
	}
	pack(c, &p, whole, runs)
}

// pack stores the words and a copy of the runs in one allocation.
func pack(c *Chunk, p *simd.Packer, wholeWords int, runs []Run) {
	form := Single
	if wholeWords > 0 {
		form = Long
	} else if p.Summarized() {
		form = Listed
	}
	packed := p.Pack(len(runs) * int(unsafe.Sizeof(Run{})))
	copy(unsafe.Slice((*Run)(packed.Own()), len(runs)), runs)
	c.data, c.outline = unsafe.Pointer(packed), newOutline(form, p.Len()+wholeWords)
}
