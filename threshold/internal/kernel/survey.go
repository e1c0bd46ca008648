package kernel

import (
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
)

// survey sorts some terms by level and form, and totals what their headers tell.
// A term is listed, and totalled, at each bit of its weight.
type survey struct {
	levels uint16 // the OR of the job's weights

	first, last uint16
	usedWeight  int64 // the sum over all words of the weights of the terms that use each
	forms       [idset.Forms]totals
	bodies      [weightBits][idset.Forms][]idset.Body
}

type totals struct{ terms, words, ids int }

// read leaves the survey of no use if it is interrupted.
func (s *survey) read(terms []term, poller *poll.Poller) (done bool) {
	s.first, s.last, s.usedWeight, s.forms = math.MaxUint16, 0, 0, [idset.Forms]totals{}
	for level := range eachBit(s.levels) {
		lists := &s.bodies[level]
		for form := range lists {
			lists[form] = lists[form][:0]
		}
		for rest := terms; len(rest) > 0; rest = rest[min(len(rest), batchTerms):] {
			batch := rest[:min(len(rest), batchTerms)]
			if poller.Stop(len(batch)) {
				return false
			}
			s.readBatch(batch, level)
		}
	}
	return true
}

// sorter takes no branch on a chunk's form, which would be hard to predict.
type sorter struct {
	room [idset.Forms]*[batchTerms]idset.Body
	// sums holds the totals side by side, for one addition a term.
	sums [idset.Forms]uint64
}

const wordsShift, idsShift = 8, 32

func (s *survey) readBatch(terms []term, level int) {
	var b sorter
	lists := &s.bodies[level]
	for form := range lists {
		list := &lists[form]
		if cap(*list)-len(*list) < batchTerms {
			*list = slices.Grow(*list, max(batchTerms, len(*list)))
		}
		b.room[form] = (*[batchTerms]idset.Body)((*list)[len(*list):cap(*list)])
	}
	s.first, s.last = b.sort(terms, level, s.first, s.last)
	for form, sum := range &b.sums {
		if sum != 0 {
			n, words, f := int(uint8(sum)), int(uint32(sum)>>wordsShift), &s.forms[form]
			lists[form] = lists[form][:len(lists[form])+n]
			f.terms, f.words, f.ids = f.terms+n, f.words+words, f.ids+int(sum>>idsShift)
			s.usedWeight += int64(words) << (level % weightBits)
		}
	}
}

func (b *sorter) sort(terms []term, level int, first, last uint16) (uint16, uint16) {
	bit := uint64(1) << (level % weightBits)
	for _, t := range terms {
		if c := t.chunk; t.tag&bit != 0 {
			form := c.Form() % idset.Forms
			sum := b.sums[form]
			b.room[form][sum%batchTerms] = c.Body()
			b.sums[form] = sum + 1 + uint64(c.UsedWords())<<wordsShift + uint64(c.Len)<<idsShift
			first, last = min(first, c.First), max(last, c.Last)
		}
	}
	return first, last
}

// release forgets the inputs, and frees the memory of a large job.
func (s *survey) release() {
	for level := range eachBit(s.levels) {
		for form, list := range &s.bodies[level] {
			if cap(list) > 16*batchTerms {
				s.bodies[level][form] = nil
			} else {
				forget(list[:cap(list)])
			}
		}
	}
}

// forget clears a list that was filled from its start.
func forget[T any](list []*T) {
	for i := 0; i < len(list) && list[i] != nil; i++ {
		list[i] = nil
	}
}

func (s *survey) window() simd.Window { return simd.Cover(int(s.first/64), int(s.last/64)) }

func (s *survey) bitsets() int { return s.forms[idset.Plane].terms }

// listed totals the terms that have no long runs and are no bitsets.
func (s *survey) listed() totals {
	single, listed := &s.forms[idset.Single], &s.forms[idset.Listed]
	return totals{single.terms + listed.terms, single.words + listed.words, single.ids + listed.ids}
}

// gatherLimit is the most words for which gathering is quicker than a pass over a window.
func (s *survey) gatherLimit(isa simd.ISA, window simd.Window) int {
	planes, words := s.bitsets()+passPlanes, window.Len()
	return min(passCost(isa, planes, words)/(gatherCost*(s.bitsets()+1)), words/2)
}
