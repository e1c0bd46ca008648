package algorithms

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// ScanCount keeps a counter for each id, adds the inputs one after another, and then scans the counters.
// A counter is the narrowest integer that holds N and a spare bit.
//
// Time O(r + B). Memory: 65,536 counters.
func ScanCount(q *Query) (*idset.Set, error) {
	switch n := q.f.N(); {
	case n <= math.MaxInt8:
		return scanCount[uint8](q), nil
	case n <= math.MaxInt16:
		return scanCount[uint16](q), nil
	case n <= math.MaxInt32:
		return scanCount[uint32](q), nil
	default:
		return scanCount[uint64](q), nil
	}
}

type counter interface {
	uint8 | uint16 | uint32 | uint64
}

func scanCount[C counter](q *Query) *idset.Set {
	// The counters are also seen as words, to test several at once.
	size := int(unsafe.Sizeof(C(0)))
	packed := make([]uint64, idset.ChunkSize*size/8)
	counters := (*[idset.ChunkSize]C)(unsafe.Pointer(&packed[0]))
	// Adding bias to a word sets the spare bit of each counter that has reached T.
	ones, spare := math.MaxUint64/uint64(^C(0)), uint64(1)<<(8*size-1)
	bias := ones * (spare - uint64(q.f.Lowest()))

	return q.collectWords(func(group parts, accepted *[idset.Words]uint64) {
		for _, p := range group {
			if q.poller.Stop(p.Len) {
				return
			}
			increment(counters, p)
		}
		first, last := group.words()
		for i := first; i <= last; i++ {
			var reached uint64
			for _, word := range packed[8*size*i:][:8*size] {
				reached |= word + bias
			}
			if reached&(ones*spare) != 0 {
				accepted[i] = acceptedCounters((*[64]C)(counters[64*i:]), &q.f)
			}
		}
		clear(counters[64*first : 64*(last+1)])
		q.poller.Stop(size * (last - first))
	})
}

func increment[C counter](counters *[idset.ChunkSize]C, p part) {
	weight := C(p.weight)
	switch p.Kind {
	case idset.Array:
		for _, low := range p.Array() {
			counters[low] += weight
		}
	case idset.Bitset:
		words := p.Bitset()
		for i := p.First / 64; i <= p.Last/64; i++ {
			for word := words[i]; word != 0; word &= word - 1 {
				counters[64*i+uint16(bits.TrailingZeros64(word))] += weight
			}
		}
	default:
		for _, r := range p.Runs() {
			run := counters[r.First : int(r.Last)+1]
			for i := range run {
				run[i] += weight
			}
		}
	}
}

func acceptedCounters[C counter](counters *[64]C, f *symmetric.Function) (word uint64) {
	if f.IsThreshold() {
		t := C(f.Lowest())
		for i := 63; i >= 0; i-- {
			word = word<<1 | uint64(oneIf(counters[i] >= t))
		}
		return word
	}
	for i, count := range counters {
		word |= uint64(oneIf(f.Accepts(int64(count)))) << i
	}
	return word
}
