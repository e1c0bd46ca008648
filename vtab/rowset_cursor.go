package vtab

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// call is a cursor's last arguments and their row set, which the next outer row of a join may need again.
type call struct {
	plan      int
	arguments []value.Value
	set       query.RowSet
}

type rowSetCursor struct {
	table    *rowSetTable
	last     call
	received []value.Value

	// rest is the ids to come. With a ranking or a look-up they all have one score.
	rest    *idset.Iterator
	ranking query.Ranking
	score   int64

	ids, scores []int64
}

func (c *rowSetCursor) Filter(plan int, args sqlite.FilterArgs) (err error) {
	c.table.opened, c.ranking = nil, nil
	if c.received, err = rowSetSignature.receive(plan, args, c.received); err != nil {
		return err
	}
	if c.last.set == nil || c.last.plan != plan || !slices.Equal(c.last.arguments, c.received) {
		set, err := c.table.ask(query.Of(args.Conn), c.received)
		if err != nil {
			return err
		}
		c.last = call{plan, c.last.arguments[:0], set}
		for _, argument := range c.received {
			c.last.arguments = append(c.last.arguments, argument.Clone())
		}
	}
	var ids *idset.Set
	switch set := c.last.set; {
	case plan&planLookUp != 0:
		id, found := args.Numeric(len(c.received)).Whole()
		if found {
			c.score, found, err = set.Lookup(id)
		}
		if found {
			ids = idset.Range(id, id)
		}
	case plan&planRanked != 0:
		c.ranking, err = set.Ranking()
	default:
		// Asking for scores first lets one pass give the ids too.
		if plan&planScores != 0 {
			err = set.Scores(nil, nil)
		}
		if err == nil {
			ids, err = set.IDs()
		}
	}
	c.rest = ids.Iterator()
	return err
}

func (c *rowSetCursor) Fill(rows *sqlite.Rows) (more bool, err error) {
	room := rows.Room()
	if len(c.ids) < room {
		c.ids, c.scores = make([]int64, room), make([]int64, room)
	}
	n := c.rest.NextMany(c.ids[:room])
	for n == 0 && c.ranking != nil {
		score, ids, ok := c.ranking.Next()
		if !ok {
			return false, nil
		}
		c.score, c.rest = score, ids.Iterator()
		n = c.rest.NextMany(c.ids[:room])
	}
	ids, scores, more := c.ids[:n], c.scores[:n], n == room || c.ranking != nil
	switch plan := c.last.plan; {
	case plan&planScores == 0:
		rows.AddIntegers(ids)
		return more, nil
	case plan&(planRanked|planLookUp) == 0:
		err = c.last.set.Scores(ids, scores)
	default:
		for i := range scores {
			scores[i] = c.score
		}
	}
	rows.AddIntegers(ids, scores)
	return more, err
}

// Close hands the last call on. Each time a correlated subquery runs, SQLite opens a new cursor and then closes the old.
func (c *rowSetCursor) Close() {
	if next := c.table.opened; next != nil && next != c {
		next.last = c.last
	}
	c.table.opened = nil
}
