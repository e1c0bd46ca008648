package algorithms

import "github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"

// tally is a low part and its count in one word, so that tallies order by low part and adding a weight counts.
type tally uint64

const countBits = 48

func newTally(low uint16, count int64) tally { return tally(low)<<countBits | tally(count) }

func (t tally) low() uint16  { return uint16(t >> countBits) }
func (t tally) count() int64 { return int64(t & (1<<countBits - 1)) }

func appendAccepted(accepted []uint16, tallies []tally, f *symmetric.Function) []uint16 {
	lowest := f.Lowest()
	for _, t := range tallies {
		if t.count() >= lowest && f.Accepts(t.count()) {
			accepted = append(accepted, t.low())
		}
	}
	return accepted
}
