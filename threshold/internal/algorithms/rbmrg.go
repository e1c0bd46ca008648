package algorithms

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// RBMrg sees each input as runs of words that are all zeros, all ones, or dirty, and sweeps over the ends
// of the runs with a heap. Between two ends the clean runs often decide the result, and the dirty words
// go unread. Otherwise it solves the smaller problem that is left, a word at a time.
//
// Time O(RunCount log N), and O(N) words for each word left undecided. Memory O(N).
func RBMrg(q *Query) (*idset.Set, error) {
	m := runMerger{q: q, plain: q.f.IsThreshold() && q.f.N() == int64(len(q.inputs))}
	return q.collectWords(m.sweep), nil
}

type runMerger struct {
	q           *Query
	plain       bool // a threshold without weights
	inputs      []wordRuns
	ends        heap
	onesWeight  int64       // of the inputs in a run of ones
	dirtyWeight int64       // of the inputs in a dirty run
	dirty       []*wordRuns // those inputs
	words       []uint64    // one word of each
	atLeast     [maxLoopedWords]uint64
	counters    [64]int64
}

// maxLoopedWords is the threshold from which the report always counts a dirty word's bits one by one.
const maxLoopedWords = 128

func (m *runMerger) sweep(group parts, accepted *[idset.Words]uint64) {
	m.inputs, m.ends, m.dirty = m.inputs[:0], m.ends[:0], m.dirty[:0]
	m.onesWeight, m.dirtyWeight = 0, 0
	for i, p := range group {
		m.inputs = append(m.inputs, newWordRuns(p))
		m.ends.push(entry{int64(p.First / 64), i})
	}
	for at := int(m.ends[0].key); at < idset.Words; {
		for int(m.ends[0].key) == at {
			if m.q.poller.Stop(4) {
				return
			}
			m.ends.raiseTop(int64(m.advance(&m.inputs[m.ends[0].source], at)))
		}
		end := int(m.ends[0].key)
		m.solve(accepted, at, end)
		at = end
	}
}

// advance moves an input to its run that starts at a word, keeps the totals current, and returns the run's end.
func (m *runMerger) advance(in *wordRuns, at int) (end int) {
	switch in.fill {
	case allOnes:
		m.onesWeight -= in.weight
	case dirty:
		m.dirtyWeight -= in.weight
		moved := m.dirty[len(m.dirty)-1]
		m.dirty[in.slot], moved.slot = moved, in.slot
		m.dirty = m.dirty[:len(m.dirty)-1]
	}
	switch in.fill, end = in.next(at); in.fill {
	case allOnes:
		m.onesWeight += in.weight
	case dirty:
		m.dirtyWeight += in.weight
		in.slot, m.dirty = len(m.dirty), append(m.dirty, in)
	}
	return end
}

// solve computes the words from at to just before end, over which no input changes its kind of run.
func (m *runMerger) solve(accepted *[idset.Words]uint64, at, end int) {
	if value, until := m.q.f.Stretch(m.onesWeight); m.onesWeight+m.dirtyWeight <= until {
		for ; value && at < end; at++ {
			accepted[at] = ^uint64(0)
		}
		return
	}
	for ; at < end && !m.q.poller.Stop(4*len(m.dirty)); at++ {
		m.words = m.words[:0]
		for _, in := range m.dirty {
			m.words = append(m.words, in.dirtyWord(at))
		}
		if m.plain {
			accepted[at] = m.thresholdWord(int(m.q.f.Lowest() - m.onesWeight))
		} else {
			accepted[at] = m.scanCountWord()
		}
	}
}

// thresholdWord returns the bits set in at least t of the dirty words, by the report's choice of method.
func (m *runMerger) thresholdWord(t int) uint64 {
	some, all, ones := uint64(0), ^uint64(0), 0
	for _, word := range m.words {
		some, all, ones = some|word, all&word, ones+bits.OnesCount64(word)
	}
	switch {
	case t == 1:
		return some
	case t == len(m.words):
		return all
	case ones < t:
		return 0
	case t < maxLoopedWords && 2*ones >= t*len(m.words):
		return m.loopedWord(t)
	default:
		return m.scanCountWord()
	}
}

func (m *runMerger) loopedWord(t int) uint64 {
	atLeast := m.atLeast[:t]
	clear(atLeast)
	for _, word := range m.words {
		below := ^uint64(0)
		for j, old := range atLeast {
			atLeast[j], below = old|below&word, old
		}
	}
	return atLeast[t-1]
}

func (m *runMerger) scanCountWord() (accepted uint64) {
	var some uint64
	for i, word := range m.words {
		some |= word
		for weight := m.dirty[i].weight; word != 0; word &= word - 1 {
			m.counters[bits.TrailingZeros64(word)%64] += weight
		}
	}
	if m.q.f.Accepts(m.onesWeight) {
		accepted = ^some
	}
	for ; some != 0; some &= some - 1 {
		bit := bits.TrailingZeros64(some) % 64
		accepted |= uint64(oneIf(m.q.f.Accepts(m.onesWeight+m.counters[bit]))) << bit
		m.counters[bit] = 0
	}
	return accepted
}
