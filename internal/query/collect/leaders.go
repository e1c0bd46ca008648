package collect

// Most statements that rank read a page of rows. So a cursor first finds only the leaders, which needs no ties
// beyond the page, and lets the kernel pass over the rows that could only tie. If the statement reads on, the
// cursor ranks all rows, and skips those that it has given.
const (
	leaderRows = 20
	// followingRows is what a statement that reads past the leaders is expected to read.
	followingRows = 200
)

// startOnLeaders reports whether it could start the cursor on the leaders of a row set.
func (c *Cursor) startOnLeaders(set RowSet) (bool, error) {
	m, isMatches := set.(*matches)
	if !isMatches || m.wasRanked || m.top > 0 || c.snapshot == nil {
		return false, nil
	}
	likeIDs, err := sortsAsIDs(c.snapshot, c.reading.By)
	if !likeIDs || err != nil {
		return false, err
	}
	m.wasRanked = true
	sortedBelow := c.snapshot.SortedPositions()
	q, err := m.forBest(leaderRows, sortedBelow)
	if err != nil {
		return false, err
	}
	leaders, all, err := q.Leaders(m.counts, leaderRows, sortedBelow)
	if err != nil {
		return false, err
	}
	c.ranking = leaders
	if !all || !m.sets.IsComplete() {
		c.led, c.leadersLeft = m, leaderRows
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
	everyRow, err := c.led.ranker(followingRows)
	if err != nil {
		return 0, err
	}
	c.ranking, c.rest, c.led = everyRow, nil, nil
	for given := leaderRows; given > 0; {
		n, err := c.nextRows(min(room, given))
		if n == 0 || err != nil {
			return 0, err
		}
		given -= n
	}
	return c.nextRows(room)
}
