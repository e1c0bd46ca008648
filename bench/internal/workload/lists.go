package workload

import (
	"encoding/binary"
	"os"
)

// Lists is a sequence of integer lists, held flat.
type Lists struct {
	ends  []int
	items []uint32
}

// Len returns the number of lists.
func (l *Lists) Len() int { return len(l.ends) }

// At returns list i, which the caller must not change.
func (l *Lists) At(i int) []uint32 {
	if i == 0 {
		return l.items[:l.ends[0]]
	}
	return l.items[l.ends[i-1]:l.ends[i]]
}

// Append adds a copy of list.
func (l *Lists) Append(list []uint32) {
	l.items = append(l.items, list...)
	l.ends = append(l.ends, len(l.items))
}

// Transpose returns, for each item from 0 to the largest, the ascending
// numbers of the lists that hold it.
func (l *Lists) Transpose() *Lists {
	size := 0
	for _, item := range l.items {
		size = max(size, int(item)+1)
	}
	next := make([]int, size)
	for _, item := range l.items {
		next[item]++
	}
	start := 0
	for item, count := range next {
		next[item] = start
		start += count
	}
	items := make([]uint32, len(l.items))
	for i := range l.Len() {
		for _, item := range l.At(i) {
			items[next[item]] = uint32(i)
			next[item]++
		}
	}
	return &Lists{ends: next, items: items}
}

// Write writes a file of little-endian 32-bit integers: the number of lists,
// where each starts among the items, where the last ends, and the items.
func (l *Lists) Write(path string) error {
	numbers := []uint32{uint32(l.Len()), 0}
	for _, end := range l.ends {
		numbers = append(numbers, uint32(end))
	}
	content, err := binary.Append(nil, binary.LittleEndian, append(numbers, l.items...))
	if err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o644)
}
