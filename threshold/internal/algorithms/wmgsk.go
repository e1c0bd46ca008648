package algorithms

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// WMgSk is Li, Lu and Lu's MergeSkip, on lists. When the least id on the heap has too few copies, it pops
// T − 1 lists in all. No id below the new top can reach T, so those lists jump straight to it.
//
// Time O(B log N) at worst, and less as T nears N. Memory: O(N), and 2 bytes for each id of a chunk's lists,
// which may hold MaxListed.
func WMgSk(q *Query) (*idset.Set, error) {
	var lister lister
	skipper := skipper{q: q}
	return q.collectLows(func(group parts, accepted []uint16) ([]uint16, error) {
		lists, err := lister.all(q, group)
		if err != nil {
			return nil, err
		}
		skipper.merge(lists, q.f.Lowest(), func(low uint16, count int64) {
			if q.f.Accepts(count) {
				accepted = append(accepted, low)
			}
		})
		return accepted, nil
	})
}

// skipper holds MergeSkip's memory from one chunk to the next.
type skipper struct {
	q      *Query
	heads  heap
	popped []int
}

// merge calls found, in ascending order, on each id whose count reaches t.
func (s *skipper) merge(cursors []cursor, t int64, found func(low uint16, count int64)) {
	for s.heads.start(cursors); len(s.heads) > 0 && !s.q.poller.Stop(8*len(s.popped)); {
		low, weight := s.heads[0].key, int64(0)
		s.popped = s.popped[:0]
		for len(s.heads) > 0 && s.heads[0].key == low {
			weight += cursors[s.pop()].weight
		}
		target := low + 1
		if weight >= t {
			found(uint16(low), weight)
		} else {
			for len(s.heads) > 0 && weight+cursors[s.heads[0].source].weight < t {
				weight += cursors[s.pop()].weight
			}
			if len(s.heads) == 0 {
				return
			}
			target = s.heads[0].key
		}
		for _, source := range s.popped {
			if next := cursors[source].seek(target); next != exhausted {
				s.heads.push(entry{next, source})
			}
		}
	}
}

func (s *skipper) pop() (source int) {
	source = s.heads.pop().source
	s.popped = append(s.popped, source)
	return source
}
