package kernel

import (
	"math/bits"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// result is as much as the goal keeps.
type result struct {
	number int64
	ids    *idset.Set
	counts []chunkCounts // one for each chunk of ids
	best   *Best
}

// frame tells which word of a chunk each word of a pass stands for.
type frame struct {
	simd.Window
	gathered []uint16 // nil if each stands for itself
}

// wordAt returns the word of the chunk that word i of the pass stands for.
func (f *frame) wordAt(i int) uint16 {
	if f.gathered == nil {
		return uint16(i)
	}
	return f.gathered[i]
}

// markUsed marks the words of a plane that are in the frame and not zero.
func (f *frame) markUsed(isa simd.ISA, marks *simd.Summary, plane *simd.Plane) {
	*marks = simd.Summary{}
	if f.Len() > maxScannedWords {
		var all simd.Summary
		isa.Summarize(&all, plane)
		marks.MarkRange(uint(f.From), uint(f.To-1))
		for i, used := range &all {
			marks[i] &= used
		}
		return
	}
	for i := f.From; i < f.To; i++ {
		word := plane[i]
		marks[i/64] |= (word | -word) >> 63 << (i % 64)
	}
}

// Up to so many words are quicker to test one by one than all of a plane's with vectors.
const maxScannedWords = 128

// counted is the outcome of a pass. Its planes are valid only within the frame.
type counted struct {
	frame
	number   int
	accepted *simd.Plane
	// An accepted id's count is base plus the number that these planes spell, from its lowest bit.
	// Only keepBest has a base.
	bits []*simd.Plane
	base int64
}

// placeAccepted returns the accepted ids as a whole chunk, for which it may use spare.
func (c *counted) placeAccepted(spare *simd.Plane) *simd.Plane {
	if c.gathered != nil {
		return c.place(spare, c.accepted)
	}
	clear(c.accepted[:c.From])
	clear(c.accepted[c.To:])
	return c.accepted
}

// output collects a result from chunks in ascending order of key.
type output struct {
	isa  simd.ISA
	goal goal

	number  int64
	ids     idset.Builder
	counts  []chunkCounts
	contest contest

	accepted, placed *simd.Plane
	runs             []idset.Run
	lows             []uint16
}

func (o *output) take() result {
	if o.goal == keepBest {
		return result{best: o.contest.take()}
	}
	r := result{number: o.number, ids: o.ids.Set(), counts: o.counts}
	o.number, o.counts = 0, nil
	return r
}

func (o *output) addWhole(c *idset.Chunk, count int64) {
	if o.goal == keepBest {
		o.contest.addWhole(c, count)
		return
	}
	if o.number += int64(c.Len); o.goal == keepNumber {
		return
	}
	if o.ids.AddChunk(*c); o.goal == keepCounts {
		o.counts = append(o.counts, chunkCounts{uniform: count})
	}
}

func (o *output) addSegments(key int64, segments []segment) {
	if o.goal == keepBest {
		o.contest.addSegments(key, segments)
		return
	}
	for _, s := range segments {
		o.number += int64(s.Len())
	}
	if o.goal == keepNumber || len(segments) == 0 {
		return
	}
	o.runs = o.runs[:0]
	for _, s := range segments {
		o.runs = append(o.runs, s.Run)
	}
	switch o.ids.AddRuns(key, o.runs); {
	case o.goal != keepCounts:
	case len(segments) == 1:
		o.counts = append(o.counts, chunkCounts{uniform: segments[0].count})
	default:
		o.counts = append(o.counts, chunkCounts{segments: slices.Clone(segments)})
	}
}

func (o *output) addCounted(key int64, c *counted) {
	if c.number == 0 {
		return
	}
	if o.goal == keepBest {
		o.contest.addCounted(key, c)
		return
	}
	o.number += int64(c.number)
	if o.goal == keepNumber {
		return
	}
	few := c.number <= idset.MaxArrayLen
	if few && c.gathered != nil {
		o.addGatheredLows(key, c)
	} else {
		o.ids.AddChunk(idset.ChunkOf(key, c.placeAccepted(o.placed), c.number))
	}
	switch {
	case o.goal != keepCounts:
	case few:
		o.counts = append(o.counts, chunkCounts{segments: o.segmentsOf(c)})
	default:
		o.counts = append(o.counts, chunkCounts{bits: o.keepBits(c)})
	}
}

func (o *output) addGatheredLows(key int64, c *counted) {
	lows := o.lows[:0]
	for i, word := range c.gathered {
		for w := c.accepted[i]; w != 0; w &= w - 1 {
			lows = append(lows, word*64+uint16(bits.TrailingZeros64(w)))
		}
	}
	o.ids.AddArray(key, lows)
	o.lows = lows
}

func (o *output) segmentsOf(c *counted) []segment {
	segments := make([]segment, 0, c.number)
	add := func(i int, word uint16) {
		for w := c.accepted[i]; w != 0; w &= w - 1 {
			bit := bits.TrailingZeros64(w)
			low := word*64 + uint16(bit)
			segments = append(segments, segment{idset.Run{First: low, Last: low}, countAt(c.bits, i, bit)})
		}
	}
	for i, word := range c.gathered {
		add(i, word)
	}
	if c.gathered == nil {
		var marks simd.Summary
		o.isa.Summarize(&marks, c.accepted)
		for word := range marks.All() {
			add(word, uint16(word))
		}
	}
	return segments
}

func (o *output) keepBits(c *counted) *sliced {
	s := &sliced{Window: c.Window}
	if c.gathered != nil {
		s.Window = simd.Cover(int(c.gathered[0]), int(c.gathered[len(c.gathered)-1]))
	}
	s.planes = make([][]uint64, len(c.bits))
	for i, plane := range c.bits {
		if c.gathered != nil {
			plane = c.place(o.placed, plane)
		}
		s.planes[i] = slices.Clone(s.Of(plane))
	}
	return s
}

// place undoes a gather.
func (f *frame) place(dst, src *simd.Plane) *simd.Plane {
	clear(dst[:])
	for i, word := range f.gathered {
		dst[word] = src[i]
	}
	return dst
}
