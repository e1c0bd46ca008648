package kernel

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// segment is a run of ids that have the same count.
type segment struct {
	idset.Run
	count int64
}

// sweeper counts a few runs or ids by visiting their ends in order.
type sweeper struct {
	steps    []uint64 // a position, then 32 bits of signed weight
	segments []segment
}

// Planes cost little for ids and short runs, but a pass over the window for long ones.
const (
	maxSweptPieces     = 8
	maxSweptLongPieces = 24
)

// suitsSweep leaves runs to the planes where the segments would be taken apart: by the mask, or by a contest.
func (w *worker) suitsSweep(terms []term) bool {
	if !w.survey.suitsSweep(terms) {
		return false
	}
	keepsRuns := w.mask.passesAll() && w.goal != keepBest
	return keepsRuns || !slices.ContainsFunc(terms, func(t term) bool { return t.chunk.Kind == idset.Runs })
}

// sweep returns the accepted segments that pass the mask. If any id can fail, each segment is one id.
func (w *worker) sweep(g group) []segment {
	segments := w.sweeper.sweep(g, &w.survey, &w.function)
	if w.mask.passesAll() {
		return segments
	}
	return slices.DeleteFunc(segments, func(s segment) bool { return !w.mask.passes(s.First) })
}

func (s *survey) suitsSweep(terms []term) bool {
	limit := maxSweptPieces
	if s.forms[idset.Long].words > idset.Words/4 {
		limit = maxSweptLongPieces
	}
	if s.bitsets() > 0 || len(terms) > limit {
		return s.first == s.last
	}
	for _, t := range terms {
		limit -= len(t.chunk.Array()) + t.chunk.NumRuns()
	}
	return limit >= 0 || s.first == s.last
}

// sweep returns the accepted segments, in ascending order.
func (sw *sweeper) sweep(g group, s *survey, f *symmetric.Function) []segment {
	sw.steps, sw.segments = sw.steps[:0], sw.segments[:0]
	if s.first == s.last {
		sw.offer(segment{idset.Run{First: s.first, Last: s.last}, g.weight}, f)
		return sw.segments
	}
	for _, t := range g.terms {
		for _, low := range t.chunk.Array() {
			sw.add(idset.Run{First: low, Last: low}, t.weight())
		}
		for _, r := range t.chunk.Runs() {
			sw.add(r, t.weight())
		}
	}
	slices.Sort(sw.steps)
	var count int64
	for i, step := range sw.steps[:len(sw.steps)-1] {
		count += int64(int32(step))
		if at, next := step>>32, sw.steps[i+1]>>32; at != next && count > 0 {
			sw.offer(segment{idset.Run{First: uint16(at), Last: uint16(next - 1)}, count}, f)
		}
	}
	return sw.segments
}

func (sw *sweeper) add(r idset.Run, weight uint16) {
	sw.steps = append(sw.steps, uint64(r.First)<<32|uint64(weight), (uint64(r.Last)+1)<<32|uint64(-uint32(weight)))
}

func (sw *sweeper) offer(s segment, f *symmetric.Function) {
	if f.Accepts(s.count) {
		sw.segments = append(sw.segments, s)
	}
}
