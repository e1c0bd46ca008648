package neighbours

import (
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

// blockRows ranks are passed over together when none has enough matches for the least of their sizes.
const blockRows = 64

// counter holds a row's matches. Its highest bit stays clear, so that one addition can compare all the counters of a word.
type counter interface{ uint8 | uint16 | uint64 }

// workspace is the memory of one search.
type workspace struct {
	// words are the counters, which are all zero between two segments.
	words           [idset.ChunkSize]uint64
	postings, dense []posting
	// touched keeps the reads of touch from being optimized away.
	touched uint16
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// SearchMatrices offers the rows that pass all the masks. It calls spend with the number of additions for each segment.
func (b *Best) SearchMatrices(p *Prototype, masks []*idset.Set, spend func(additions int) error) error {
	w := workspaces.Get().(*workspace)
	for place, m := range p.Matrices {
		if !b.enter(place, len(m.rowOfRank), masks) {
			continue
		}
		w.postings = p.appendPostings(w.postings[:0], m)
		if len(w.postings) == 0 {
			continue
		}
		if err := spend(w.touch(m)); err != nil {
			return err
		}
		// The narrower the counters, the more of them stay in the processor's cache.
		switch most := min(p.Size, m.sizeOfRank[len(m.sizeOfRank)-1]); {
		case most <= math.MaxInt8:
			searchMatrix[uint8](b, w, m, place)
		case most <= math.MaxInt16:
			searchMatrix[uint16](b, w, m, place)
		default:
			searchMatrix[uint64](b, w, m, place)
		}
	}
	workspaces.Put(w)
	return nil
}

// touch reads from each posting, in a loop whose cache misses overlap, and returns their total length.
func (w *workspace) touch(m *Matrix) (length int) {
	ranks := m.ranksOfTerm.items
	var sum uint16
	for _, p := range w.postings {
		sum += ranks[p.from] + ranks[p.from+(p.to-p.from)/2] + ranks[p.to-1]
		length += int(p.to - p.from)
	}
	w.touched = sum
	return length
}

func searchMatrix[C counter](b *Best, w *workspace, m *Matrix, place int) {
	counters := (*[idset.ChunkSize]C)(unsafe.Pointer(&w.words))
	sparse := w.postings[:0]
	w.dense = w.dense[:0]
	for _, p := range w.postings {
		if m.isDense(p.to - p.from) {
			w.dense = append(w.dense, p)
		} else {
			sparse = append(sparse, p)
		}
	}
	addLists(counters, m, sparse)
	addDense(counters, m, w.dense)
	// Rows as large as the prototype tend to score best, and a high bar early spares work.
	blocks := m.blocks()
	middle, _ := slices.BinarySearch(m.leastOfBlock, b.prototypeSize)
	middle = max(middle-1, 0)
	base := int64(place) << idset.ChunkBits
	offerBlocks(b, counters, m, base, middle, blocks)
	offerBlocks(b, counters, m, base, 0, middle)
	clear(counters[:blocks*blockRows])
}

func addLists[C counter](counters *[idset.ChunkSize]C, m *Matrix, postings []posting) {
	for _, p := range postings {
		add(counters, m.ranksOfTerm.items[p.from:p.to], C(p.weight))
	}
}

// add is not inlined, so that its loop has all the registers.
//
//go:noinline
func add[C counter](counters *[idset.ChunkSize]C, ranks []uint16, weight C) {
	_ = counters[0]
	for ; len(ranks) >= 4; ranks = ranks[4:] {
		counters[ranks[0]] += weight
		counters[ranks[1]] += weight
		counters[ranks[2]] += weight
		counters[ranks[3]] += weight
	}
	for _, rank := range ranks {
		counters[rank] += weight
	}
}

// offerBlocks offers the rows of the blocks from first up to end that may be kept.
func offerBlocks[C counter](b *Best, counters *[idset.ChunkSize]C, m *Matrix, base int64, first, end int) {
	counterBits := 8 * int(unsafe.Sizeof(counters[0]))
	ones := math.MaxUint64 / uint64(^C(0))
	highBit := uint64(1) << (counterBits - 1)
	// Sizes ascend and the bar never falls, so the matches that a row needs only grow.
	needed := b.MinMatches
	for block := first; block < end; block++ {
		if uint64(needed) >= highBit || needed > b.prototypeSize {
			return
		}
		// Adding this to a counter sets its highest bit if it has the needed matches.
		lift := ones * (highBit - uint64(needed))
		words := unsafe.Slice((*uint64)(unsafe.Pointer(&counters[block*blockRows])), blockRows*counterBits/64)
		if orOfLifted(words, lift)&(ones*highBit) == 0 {
			continue
		}
		if raised := b.leastMatches(needed, m.leastOfBlock[block]); raised > needed {
			needed = raised
			block--
			continue
		}
		for i, word := range words {
			if (word+lift)&(ones*highBit) == 0 {
				continue
			}
			perWord := 64 / counterBits
			from := block*blockRows + i*perWord
			for rank := from; rank < from+perWord; rank++ {
				matches := int64(counters[rank])
				if matches < needed {
					continue
				}
				// A later rank is a later row or a larger one, which then scores less.
				if b.offer(base+int64(m.rowOfRank[rank]), matches, m.sizeOfRank[rank]) && b.Measure.NeedsSizes() {
					needed = matches + 1
				}
			}
		}
	}
}

// orOfLifted adds lift to each of the words, whose number is a multiple of eight, and returns the OR of the sums.
func orOfLifted(words []uint64, lift uint64) (or uint64) {
	for ; len(words) >= 8; words = words[8:] {
		or |= (words[0] + lift) | (words[1] + lift) | (words[2] + lift) | (words[3] + lift) |
			(words[4] + lift) | (words[5] + lift) | (words[6] + lift) | (words[7] + lift)
	}
	return or
}

// leastMatches returns the fewest matches, from least up, with which a row of at least
// some size may be kept. If there are none, it returns more than the prototype's size.
func (b *Best) leastMatches(least, size int64) int64 {
	step := int64(1)
	for least <= b.prototypeSize && !b.mayKeep(least, size) {
		// The answer is mostly near, so leap ahead while that falls short.
		if leap := least + step; leap <= b.prototypeSize && !b.mayKeep(leap, size) {
			least, step = leap+1, 2*step
		} else {
			least, step = least+1, max(step/2, 1)
		}
	}
	return least
}
