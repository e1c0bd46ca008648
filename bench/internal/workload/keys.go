package workload

import "fmt"

// Keys is a kind of id.
type Keys string

// The kinds of id.
const (
	Dense  Keys = "dense"  // 1, 2, 3...
	Sparse Keys = "sparse" // ascending and about 2^27 apart, like time-based ids
	UUID   Keys = "uuid"   // random text
)

// Of returns a row's id.
func (k Keys) Of(row int) any {
	switch k {
	case Sparse:
		return int64(row+1)<<27 + int64(scramble(row, 0)>>37)
	case UUID:
		high, low := uuidStart(row), scramble(row, 1)>>2|1<<63
		return fmt.Sprintf("%08x-%04x-%04x-%04x-%012x", high>>32, uint16(high>>16), uint16(high), low>>48, low&(1<<48-1))
	}
	return int64(row + 1)
}

// rank returns what sorts rows by id, or nil if they are sorted.
func (k Keys) rank() func(row int) uint64 {
	if k == UUID {
		return uuidStart
	}
	return nil
}

// uuidStart returns the first half of a version 4 UUID.
func uuidStart(row int) uint64 { return scramble(row, 0)&^0xf000 | 0x4000 }

// scramble returns random bits that depend on its arguments alone, by SplitMix64's finalizer.
func scramble(row, stream int) uint64 {
	x := uint64(row*64+stream+1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
