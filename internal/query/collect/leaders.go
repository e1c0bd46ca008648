package collect

import "cmp"

// Most statements that rank read a page of rows. So a cursor first finds only the leaders, which needs no ties
// beyond the page, and lets the kernel pass over the rows that could only tie. If the statement reads on, the
// cursor ranks all rows, and skips those that it has given.
const (
	// defaultLeaders serves where SQLite does not tell the statement's LIMIT, as in a join.
	defaultLeaders = 20
	// followingRows is what a statement that reads past the leaders is expected to read.
	followingRows = 200
)

// startOnLeaders reports whether it could start the cursor on the leaders of a row set.
func (c *Cursor) startOnLeaders(set RowSet) (bool, error) {
	m, isMatches := set.(*matches)
	if !isMatches || m.wasRanked || m.Top > 0 || c.snapshot == nil {
		return false, nil
	}
	likeIDs, err := sortsAsIDs(c.snapshot, c.reading.By)
	if !likeIDs || err != nil {
		return false, err
	}
	m.wasRanked = true
	sortedBelow := c.snapshot.SortedPositions()
	k := cmp.Or(m.Expected, defaultLeaders)
	q, err := m.forBest(k, sortedBelow)
	if err != nil {
		return false, err
	}
	leaders, all, err := q.Leaders(m.Counts, k, sortedBelow)
	if err != nil {
		return false, err
	}
	c.ranking = leaders
	if !all || !m.isComplete() {
		c.led, c.leaders, c.leadersLeft = m, int(k), int(k)
	}
	return true, nil
}

// nextRanked is nextRows for a cursor that may be on the leaders.
func (c *Cursor) nextRanked(room int) (int, error) {
	if c.led == nil {
		return c.nextRows(room)
	}
	if c.leadersLeft > 0 {
		n, err := c.nextRows(min(room, c.leadersLeft))
		c.leadersLeft -= n
		return n, err
	}
	everyRow, err := c.led.ranker(int64(c.leaders + followingRows))
	if err != nil {
		return 0, err
	}
	c.ranking, c.rest, c.led = everyRow, nil, nil
	for given := c.leaders; given > 0; {
		n, err := c.nextRows(min(room, given))
		if n == 0 || err != nil {
			return 0, err
		}
		given -= n
	}
	return c.nextRows(room)
}
