// Package portable reads and writes sets of ids in the portable Roaring format
// (github.com/RoaringBitmap/RoaringFormatSpec). All numbers are little-endian.
//
// The 32-bit form:
//
//	u32 cookie, u32 n              if no container is of runs
//	u16 cookie, u16 n−1, n bits    otherwise; a set bit marks a container of runs
//	n × (u16 key, u16 ids−1)       ascending keys: the ids' upper 16 bits
//	n × u32 offset                 left out if there are runs and n < 4
//	n containers                   runs: u16 count, then (u16 first, u16 length−1) each;
//	                               else u16 values up to 4,096 ids, or 1,024 u64 words
//
// The 64-bit form is a u64 count of buckets, then for each a u32 key (the ids'
// upper 32 bits, ascending as unsigned) and a bitmap in the 32-bit form.
package portable

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
)

const (
	cookieNoRuns = 12346
	cookieRuns   = 12347

	maxContainers  = 1 << 16
	minOffsetCount = 4 // containers from which a bitmap with runs has offsets
	maxArrayIDs    = 4096
	bitsetBytes    = 8 * idset.Words
)

var le = binary.LittleEndian

func hasOffsets(containers int, hasRuns bool) bool {
	return !hasRuns || containers >= minOffsetCount
}

func headerBytes(containers int, hasRuns bool) int {
	size := 8 + 4*containers
	if hasRuns {
		size = 4 + (containers+7)/8 + 4*containers
	}
	if hasOffsets(containers, hasRuns) {
		size += 4 * containers
	}
	return size
}

// plainBytes is the size of a container that is not of runs.
func plainBytes(ids int) int { return min(2*ids, bitsetBytes) }

func runsBytes(runs int) int { return 2 + 4*runs }

type number interface{ uint16 | uint64 }

// load fills numbers from their stored form, as one copy.
func load[N number](numbers []N, stored []byte) {
	memory := bytesOf(numbers)
	copy(memory, stored)
	swapIfBigEndian[N](memory)
}

// store is the inverse of load.
func store[N number](stored []byte, numbers []N) {
	swapIfBigEndian[N](stored[:copy(stored, bytesOf(numbers))])
}

func bytesOf[N number](numbers []N) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), len(numbers)*int(unsafe.Sizeof(N(0))))
}

func swapIfBigEndian[N number](data []byte) {
	if binary.NativeEndian.Uint16([]byte{1, 0}) == 1 {
		return
	}
	for one := range slices.Chunk(data, int(unsafe.Sizeof(N(0)))) {
		slices.Reverse(one)
	}
}

func countBits(bitset *[bitsetBytes]byte) int {
	n := 0
	for i := 0; i < bitsetBytes; i += 32 {
		four := bitset[i : i+32]
		n += bits.OnesCount64(le.Uint64(four)) + bits.OnesCount64(le.Uint64(four[8:])) +
			bits.OnesCount64(le.Uint64(four[16:])) + bits.OnesCount64(le.Uint64(four[24:]))
	}
	return n
}
