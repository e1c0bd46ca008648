package algorithms

import "github.com/sqlite-quorum/sqlite-quorum/internal/idset"

// MgOpt is Sarawagi and Kirpal's MergeOpt. No id reaches T in the T − 1 longest inputs alone, so it sets
// them aside, merges the others through a heap, and looks up each id that it finds in the long ones.
//
// Time O(B′(log(N − T) + T) + B − B′), where the short inputs hold B′ ids. Memory O(N).
func MgOpt(q *Query) (*idset.Set, error) {
	var cursors []cursor
	var heads heap
	return q.collectLows(func(group parts, accepted []uint16) ([]uint16, error) {
		group.sortShortestFirst()
		cursors = appendCursors(cursors[:0], group)
		short, long := q.setAside(cursors, q.f.Lowest()-1)
		if len(short) == 0 {
			return nil, nil
		}
		for heads.start(short); heads[0].key != exhausted; {
			low, count := heads[0].key, int64(0)
			for heads[0].key == low {
				if q.poller.Stop(4) {
					return nil, q.poller.Err()
				}
				c := &short[heads[0].source]
				count += c.weight
				heads.raiseTop(c.seek(low + 1))
			}
			if long.accepts(uint16(low), count) {
				accepted = append(accepted, uint16(low))
			}
		}
		return accepted, nil
	})
}

// longInputs are the inputs that are searched rather than merged, shortest first.
type longInputs struct {
	q                  *Query
	cursors            []cursor
	weight             int64
	lowest, saturation int64
}

// setAside splits cursors, which are shortest first, so that the long ones weigh at most limit.
func (q *Query) setAside(cursors []cursor, limit int64) (short []cursor, long longInputs) {
	split, weight := len(cursors), int64(0)
	for split > 0 && weight+cursors[split-1].weight <= limit {
		split--
		weight += cursors[split].weight
	}
	return cursors[:split], longInputs{q, cursors[split:], weight, q.f.Lowest(), q.f.Saturation()}
}

// accepts completes an id's count from the short inputs, stopping as soon as the outcome is sure.
func (l *longInputs) accepts(low uint16, count int64) bool {
	i := 0
	for unasked := l.weight; unasked > 0 && count+unasked >= l.lowest && count < l.saturation; i++ {
		c := &l.cursors[i]
		unasked -= c.weight
		count += c.weight & -int64(oneIf(c.has(low)))
	}
	return !l.q.poller.Stop(i) && l.q.f.Accepts(count)
}
