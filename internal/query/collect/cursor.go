package collect

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Reading is what a statement wants of a row set.
type Reading struct {
	// IDs tells that it reads the column id, Keys quorum_key, and Scores the score.
	IDs, Keys, Scores bool
	// By orders the rows, or their ties. In a look-up, it is what is looked up.
	By Identity
}

// Batch is some rows of a row set. Keys and Scores are nil unless they were asked for.
type Batch struct {
	IDs, Keys []value.Value
	Scores    []int64
}

// Cursor reads a RowSet in batches. It can be started again, on any RowSet.
type Cursor struct {
	reading  Reading
	snapshot *bitmapindex.Snapshot
	// rest is the rows to come or, with a ranking, those of the present score. It is nil if there are none.
	rest    rowStream
	ranking ranking
	// led is set while the ranking has only the leaders of that row set, of which so many are left to give.
	led                  *matches
	leaders, leadersLeft int

	// scorer gives each row's score. If it is nil, all of rest have the same score.
	scorer interface{ fillScores(rows, scores []int64) }
	score  int64

	folded    *foldedRows
	positions []int64
	room      Batch
}

func (c *Cursor) start(set RowSet, reading Reading) error {
	*c = Cursor{reading: reading, snapshot: set.snapshot(), folded: c.folded, positions: c.positions, room: c.room}
	if !reading.IDs || c.snapshot == nil {
		return nil
	}
	id, err := c.snapshot.NumberLikeID()
	if err != nil || id.IsNull() {
		return err
	}
	return fmt.Errorf("the column id would make the text key %v equal to a number: read the column quorum_key instead", id)
}

func (c *Cursor) turnTo(rows *idset.Set) (err error) {
	c.rest = nil
	if !rows.IsEmpty() {
		c.rest, err = inOrder(c.snapshot, rows, c.reading.By)
	}
	return err
}

// StartInOrder starts on all rows, in ascending order.
func (c *Cursor) StartInOrder(set RowSet, reading Reading) error {
	if err := c.start(set, reading); err != nil {
		return err
	}
	// Preparing the scores first lets one pass give the rows too.
	if reading.Scores {
		if err := set.prepareScores(); err != nil {
			return err
		}
	}
	rows, err := set.rows()
	if err != nil {
		return err
	}
	c.scorer = set
	return c.turnTo(rows)
}

// StartBestFirst starts on all rows, by score and then in ascending order.
func (c *Cursor) StartBestFirst(set RowSet, reading Reading) error {
	if err := c.start(set, reading); err != nil {
		return err
	}
	started, err := c.startOnLeaders(set)
	if started || err != nil {
		return err
	}
	c.ranking, err = set.ranking()
	return err
}

// Next returns at most room rows, and whether more may follow. The batch holds until the next call.
func (c *Cursor) Next(room int) (batch Batch, more bool, err error) {
	if len(c.positions) < room {
		c.positions = make([]int64, room)
		c.room = Batch{IDs: make([]value.Value, room), Scores: make([]int64, room)}
	}
	n, err := c.nextRanked(room)
	if n == 0 || err != nil {
		return Batch{}, false, err
	}
	batch.IDs = c.room.IDs[:n]
	if c.reading.Scores {
		batch.Scores = c.scores(n)
	}
	if c.reading.Keys {
		batch.Keys, err = c.keys(n)
	}
	return batch, n == room || c.ranking != nil, err
}

// nextRows fills the positions and ids. It turns to the next score only when the present one has no row left.
func (c *Cursor) nextRows(room int) (n int, err error) {
	for {
		if c.rest != nil {
			n, err = c.rest.Next(c.positions[:room], c.room.IDs[:room])
		}
		if n > 0 || err != nil || c.ranking == nil {
			return n, err
		}
		var rows *idset.Set
		c.score, rows, err = c.ranking.Next()
		if rows == nil || err != nil {
			return 0, err
		}
		if err := c.turnTo(rows); err != nil {
			return 0, err
		}
	}
}

func (c *Cursor) scores(n int) []int64 {
	scores := c.room.Scores[:n]
	if c.scorer != nil {
		c.scorer.fillScores(c.positions[:n], scores)
		return scores
	}
	for i := range scores {
		scores[i] = c.score
	}
	return scores
}

func (c *Cursor) keys(n int) (keys []value.Value, err error) {
	if c.room.Keys == nil {
		c.room.Keys = make([]value.Value, len(c.positions))
	}
	keys = c.room.Keys[:n]
	for i := 0; i < n && err == nil; i++ {
		keys[i], err = c.snapshot.Key(c.positions[i], c.room.IDs[i])
	}
	return keys, err
}
