package algorithms

import (
	"fmt"
	"slices"
)

// MaxListed is the most ids that wSort, wHeap and wMgSk unpack from one chunk: those of 512 full inputs.
const MaxListed = 1 << 25

// lister turns bitmaps into sorted lists of integers, the first step of each algorithm whose name starts with w.
// A list is valid until the next call.
type lister struct {
	buffer []uint16
	lists  []cursor
}

func (l *lister) one(p part) []uint16 {
	if lows := p.Array(); lows != nil {
		return lows
	}
	l.buffer = p.AppendLows(slices.Grow(l.buffer[:0], p.Len))
	return l.buffer
}

func (l *lister) all(q *Query, group parts) ([]cursor, error) {
	ids, err := listedIDs(group)
	if err != nil {
		return nil, err
	}
	l.buffer, l.lists = slices.Grow(l.buffer[:0], ids), l.lists[:0]
	for _, p := range group {
		if q.poller.Stop(p.Len) {
			return nil, q.poller.Err()
		}
		start := len(l.buffer)
		l.buffer = p.AppendLows(l.buffer)
		l.lists = append(l.lists, cursor{lows: l.buffer[start:], weight: p.weight})
	}
	return l.lists, nil
}

// listedIDs returns the length of a chunk's lists together, if that is within the limit.
func listedIDs(group parts) (int, error) {
	ids := group.ids()
	if ids > MaxListed {
		return 0, fmt.Errorf("%w: it unpacks its inputs into lists, and they hold %d entries within one range of 65,536 ids, past the limit of %d",
			ErrTooLarge, ids, MaxListed)
	}
	return ids, nil
}
