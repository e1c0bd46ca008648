package algorithms

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// WHeap merges all the inputs' lists through a heap, and counts the copies of each id as they come off it.
// It is due to Sarawagi and Kirpal.
//
// Time O(B log N). Memory: O(N), and 2 bytes for each id of a chunk's lists, which may hold MaxListed.
func WHeap(q *Query) (*idset.Set, error) {
	var lister lister
	var heads heap
	return q.collectLows(func(group parts, accepted []uint16) ([]uint16, error) {
		lists, err := lister.all(q, group)
		if err != nil {
			return nil, err
		}
		for heads.start(lists); len(heads) > 0; {
			low, count := heads[0].key, int64(0)
			for len(heads) > 0 && heads[0].key == low {
				if q.poller.Stop(4) {
					return nil, q.poller.Err()
				}
				list := &lists[heads[0].source]
				count += list.weight
				if list.lows = list.lows[1:]; len(list.lows) > 0 {
					heads.raiseTop(int64(list.lows[0]))
				} else {
					heads.pop()
				}
			}
			if q.f.Accepts(count) {
				accepted = append(accepted, uint16(low))
			}
		}
		return accepted, nil
	})
}
