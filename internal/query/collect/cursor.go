package collect

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// RowSet is what a row-set function returns: rows, each with a score. A Cursor reads it.
// It reads no table and its rows do not change, so a statement may write while it takes them.
type RowSet interface {
	rows() (*idset.Set, error)
	// scoreOf returns one id's score, and whether it is in the set.
	scoreOf(id int64) (score int64, found bool)
	// prepareScores must come before fillScores.
	prepareScores() error
	// fillScores sets the scores of some of the rows, which ascend.
	fillScores(rows, scores []int64)
	ranking() (ranking, error)
}

// ranking yields each score that occurs, best first, with its rows. At the end the rows are nil.
type ranking interface {
	Next() (score int64, rows *idset.Set, err error)
}

// Cursor reads the ids and scores of a RowSet in batches. It can be started again, on any RowSet.
type Cursor struct {
	// rest is the rows to come or, with a ranking, those of the present score.
	rest    *idset.Iterator
	ranking ranking

	withScores bool
	// scorer gives each row's score. If it is nil, all of rest have the same score.
	scorer RowSet
	score  int64

	ids, scores []int64
}

func (c *Cursor) start(rows *idset.Set, withScores bool) {
	*c = Cursor{rest: rows.Iterator(), withScores: withScores, ids: c.ids, scores: c.scores}
}

// StartByID starts on all rows, by ascending id.
func (c *Cursor) StartByID(set RowSet, withScores bool) error {
	// Preparing the scores first lets one pass give the rows too.
	if withScores {
		if err := set.prepareScores(); err != nil {
			return err
		}
	}
	rows, err := set.rows()
	if err != nil {
		return err
	}
	c.start(rows, withScores)
	c.scorer = set
	return nil
}

// StartBestFirst starts on all rows, by score and then by ascending id.
func (c *Cursor) StartBestFirst(set RowSet, withScores bool) error {
	ranking, err := set.ranking()
	if err != nil {
		return err
	}
	c.start(nil, withScores)
	c.ranking = ranking
	return nil
}

// StartAt starts on the one row that has this id, or on none if the set lacks it.
func (c *Cursor) StartAt(set RowSet, wanted value.Value, withScores bool) {
	var score int64
	var rows *idset.Set
	id, found := wanted.Whole()
	if found {
		score, found = set.scoreOf(id)
	}
	if found {
		rows = idset.Range(id, id)
	}
	c.start(rows, withScores)
	c.score = score
}

// Next returns at most room ids, their scores if the start asked for them, and whether more may follow.
// The slices hold until the next call.
func (c *Cursor) Next(room int) (ids, scores []int64, more bool, err error) {
	if len(c.ids) < room {
		c.ids = make([]int64, room)
		c.scores = make([]int64, room)
	}
	n := c.rest.NextMany(c.ids[:room])
	for n == 0 && c.ranking != nil {
		score, rows, err := c.ranking.Next()
		if err != nil || rows == nil {
			return nil, nil, false, err
		}
		c.score = score
		c.rest = rows.Iterator()
		n = c.rest.NextMany(c.ids[:room])
	}
	ids = c.ids[:n]
	more = n == room || c.ranking != nil
	if !c.withScores {
		return ids, nil, more, nil
	}
	scores = c.scores[:n]
	if c.scorer != nil {
		c.scorer.fillScores(ids, scores)
		return ids, scores, more, nil
	}
	for i := range scores {
		scores[i] = c.score
	}
	return ids, scores, more, nil
}
