package bitmapindex

import (
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// A Loan lists the answers that one query got and the cache does not hold. A new range takes 8 KiB for each
// segment, and the next query is much quicker in the same memory than in fresh. The zero value is ready.
type Loan struct{ answers []*idset.Set }

// Return gives up the answers. Nobody may read them afterwards, nor any set that was made from
// them, since that may share their chunks. A loan that is never returned is left to the garbage collector.
func (l *Loan) Return() {
	for _, answer := range l.answers {
		chunks := answer.Chunks()
		for i := range chunks {
			if bitset := chunks[i].Bitset(); bitset != nil {
				returnedBitsets.Put(bitset)
			}
		}
	}
	l.answers = nil
}

// add takes an answer that shares no chunk with another.
func (l *Loan) add(answer *idset.Set) { l.answers = append(l.answers, answer) }

var returnedBitsets sync.Pool

// newBitset returns words, which may hold anything, for idset.AdoptBitset.
func newBitset() *simd.Plane {
	bitset, found := returnedBitsets.Get().(*simd.Plane)
	if !found {
		return idset.NewBitset()
	}
	return bitset
}
