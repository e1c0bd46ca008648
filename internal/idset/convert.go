package idset

import (
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

func appendArrayRuns(dst []Run, lows []uint16) []Run {
	for i := 0; i < len(lows); i++ {
		first := lows[i]
		for i+1 < len(lows) && lows[i+1] == lows[i]+1 {
			i++
		}
		dst = append(dst, Run{first, lows[i]})
	}
	return dst
}

func appendBitsetRuns(dst []Run, words *[Words]uint64) []Run {
	var inside uint64
	for i, w := range words {
		for edges := w ^ (w<<1 | inside); edges != 0; edges &= edges - 1 {
			at := uint16(i*64 + bits.TrailingZeros64(edges))
			if inside ^= 1; inside == 1 {
				dst = append(dst, Run{at, ChunkSize - 1})
			} else {
				dst[len(dst)-1].Last = at - 1
			}
		}
	}
	return dst
}

func appendBitsetLows(dst []uint16, words *[Words]uint64) []uint16 {
	var marks simd.Summary
	simd.Active().Summarize(&marks, words)
	for i := range marks.All() {
		dst = appendWordLows(dst, i, words[i])
	}
	return dst
}

func appendWordLows(dst []uint16, i int, word uint64) []uint16 {
	for ; word != 0; word &= word - 1 {
		dst = append(dst, uint16(i*64+bits.TrailingZeros64(word)))
	}
	return dst
}

func appendRunLows(dst []uint16, runs []Run) []uint16 {
	for _, r := range runs {
		for low := int(r.First); low <= int(r.Last); low++ {
			dst = append(dst, uint16(low))
		}
	}
	return dst
}

// coalesce merges, in place, the runs that touch or overlap. They must ascend by First.
func coalesce(runs []Run) []Run {
	merged := runs[:0]
	for _, r := range runs {
		if n := len(merged); n > 0 && int(r.First) <= int(merged[n-1].Last)+1 {
			merged[n-1].Last = max(merged[n-1].Last, r.Last)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}
