package algorithms

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// fill is what the words of a run hold.
type fill uint8

const (
	allZeros fill = iota
	allOnes
	dirty
)

// wordRuns reads a container as word-aligned runs, the form in which the report's EWAH bitmaps are stored.
// A bitset is one dirty run.
type wordRuns struct {
	lows     []uint16
	runs     []idset.Run
	words    *[idset.Words]uint64
	lastWord int
	word     uint64 // the current dirty word of an array or of runs
	weight   int64
	fill     fill
	slot     int // its place among the merger's dirty inputs
}

func newWordRuns(p part) wordRuns {
	return wordRuns{lows: p.Array(), runs: p.Runs(), words: p.Bitset(), lastWord: int(p.Last / 64), weight: p.weight}
}

// next returns the run that starts at a word, and the word after it. The first call is at the
// container's first word, and each later one at the end of the run before.
func (w *wordRuns) next(at int) (kind fill, end int) {
	switch {
	case at > w.lastWord:
		return allZeros, idset.Words
	case w.words != nil:
		return dirty, w.lastWord + 1
	case len(w.lows) > 0:
		return w.nextOfArray(at)
	default:
		return w.nextOfRuns(at)
	}
}

func (w *wordRuns) nextOfArray(at int) (kind fill, end int) {
	if start := int(w.lows[0] / 64); start > at {
		return allZeros, start
	}
	for w.word = 0; len(w.lows) > 0 && int(w.lows[0]/64) == at; w.lows = w.lows[1:] {
		w.word |= 1 << (w.lows[0] % 64)
	}
	return dirty, at + 1
}

func (w *wordRuns) nextOfRuns(at int) (kind fill, end int) {
	base := 64 * at
	for int(w.runs[0].Last) < base {
		w.runs = w.runs[1:]
	}
	switch first, last := int(w.runs[0].First), int(w.runs[0].Last); {
	case first >= base+64:
		return allZeros, first / 64
	case first <= base && last >= base+63:
		return allOnes, (last + 1) / 64
	}
	w.word = 0
	for _, r := range w.runs {
		if int(r.First) >= base+64 {
			break
		}
		w.word |= ^uint64(0) << max(int(r.First)-base, 0) & (^uint64(0) >> max(base+63-int(r.Last), 0))
	}
	return dirty, at + 1
}

func (w *wordRuns) dirtyWord(at int) uint64 {
	if w.words != nil {
		return w.words[at]
	}
	return w.word
}
