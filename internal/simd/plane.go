package simd

import (
	"iter"
	"math/bits"
	"unsafe"
)

const (
	// Block is the step of every loop, in words: lengths and bounds are multiples of it.
	Block = 16
	// Words is the length of a Plane.
	Words = 1024
)

// Plane is one bit for each of 65,536 positions.
type Plane = [Words]uint64

// Zeros and Ones must never be written.
var (
	Zeros Plane
	Ones  Plane
)

func init() {
	for i := range Ones {
		Ones[i] = ^uint64(0)
	}
}

type block = [Block]uint64

func blockAt(p *Plane, word int) *block { return (*block)(p[word:]) }

// Window is the words of a plane from From up to To, which is not included: one or more whole blocks.
type Window struct{ From, To int }

// Cover returns the least window that holds the words from first to last.
func Cover(first, last int) Window {
	return Window{first &^ (Block - 1), (last + Block) &^ (Block - 1)}
}

// Len returns the number of words.
func (w Window) Len() int { return w.To - w.From }

// Of returns the window's part of a plane.
func (w Window) Of(p *Plane) []uint64 { return p[w.From:w.To] }

// check panics rather than let the assembly overrun a plane.
func (w Window) check() {
	if w.From < 0 || w.From >= w.To || w.To > Words || (w.From|w.To)%Block != 0 {
		panic("simd: malformed window")
	}
}

// Summary is one bit for each word of a Plane. It is one block long.
type Summary [Words / 64]uint64

const summaryBytes = Words / 8

// SummaryWindow is the only window in which a summary can stand for a plane.
var SummaryWindow = Window{0, Block}

// AsPlane lets the loops add summaries. Nothing outside SummaryWindow may be touched.
//
//go:nocheckptr
func (s *Summary) AsPlane() *Plane { return (*Plane)(unsafe.Pointer(s)) }

// SummaryIn undoes AsPlane.
func SummaryIn(p *Plane) *Summary { return (*Summary)(p[:Block]) }

// Mark marks a word.
func (s *Summary) Mark(word uint) { s[word%Words/64] |= 1 << (word % 64) }

// MarkRange marks the words from first to last.
func (s *Summary) MarkRange(first, last uint) {
	marks := ^uint64(0) << (first % 64)
	for i := first / 64; i < last/64; i++ {
		s[i], marks = s[i]|marks, ^uint64(0)
	}
	s[last/64] |= marks & (^uint64(0) >> (63 - last%64))
}

// Len returns the number of marked words.
func (s *Summary) Len() int { return countGo(s[:]) }

// Ends returns the first and the last marked word. There must be one.
func (s *Summary) Ends() (first, last int) {
	for last = len(s) - 1; s[last] == 0; {
		last--
	}
	for s[first] == 0 {
		first++
	}
	return 64*first + bits.TrailingZeros64(s[first]), 64*last + bits.Len64(s[last]) - 1
}

// All yields the marked words in ascending order.
func (s *Summary) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, marks := range s {
			for ; marks != 0; marks &= marks - 1 {
				if !yield(i*64 + bits.TrailingZeros64(marks)) {
					return
				}
			}
		}
	}
}
