package criteria

import (
	"errors"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A comparison starts with the index's bitmaps, which need no preparing. Once a connection has lost about as
// much time on searches that matrices would have served better as it takes to build them, it builds them. So
// one query never pays for them, and a run of queries takes at most about twice as long as it has to.

const (
	// buildTimePerEntry is roughly what it takes to put one term of one row in a matrix.
	buildTimePerEntry = 15 * time.Nanosecond
	// The matrices of one comparison may take one part in so many of the cache.
	cacheShare = 2
	// Matrices that lack at most one part in so many, as after a write, are completed at once.
	smallShare = 4
	// maxLosses bounds the comparisons of which a connection keeps account.
	maxLosses = 64
)

// recordLoss adds to the time that was lost for want of a comparison's matrices. It is negative where they would have been slower.
func (e *Env) recordLoss(c *Comparison, loss time.Duration) {
	if e.losses == nil || len(e.losses) > maxLosses {
		e.losses = map[account]time.Duration{}
	}
	e.losses[c.account()] = max(e.losses[c.account()]+loss, 0)
}

// account names the matrices of a comparison, whatever the other options of its plan.
type account struct{ table, key, signature string }

func (c *Comparison) account() account {
	source := c.target.Source
	return account{source.Table.Name, source.ID, c.matrixName}
}

// matrices returns one for each segment, or nil if the search is to use the bitmaps.
func (c *Comparison) matrices(env *Env, snapshot *bitmapindex.Snapshot) ([]*neighbours.Matrix, error) {
	matrices := make([]*neighbours.Matrix, snapshot.Segments())
	missing := 0
	for place := range matrices {
		matrices[place] = bitmapindex.Derived[neighbours.Matrix](snapshot, place, c.matrixName)
		if matrices[place] == nil {
			missing++
		}
	}
	if missing == 0 {
		return matrices, nil
	}
	if missing == len(matrices) && env.losses[c.account()] == 0 {
		return nil, nil
	}
	complete, err := c.completeMatrices(env, snapshot, matrices)
	if errors.Is(err, bitmapindex.ErrInexact) {
		return nil, nil
	}
	if !complete {
		return nil, err
	}
	return matrices, nil
}

// completeMatrices builds those that are nil, if that pays and they fit the cache.
func (c *Comparison) completeMatrices(env *Env, snapshot *bitmapindex.Snapshot, matrices []*neighbours.Matrix) (complete bool, err error) {
	room := snapshot.CacheLimit() / cacheShare
	var built, unbuilt int64
	for place, m := range matrices {
		if m != nil {
			built += int64(m.Entries())
			room -= int64(m.MemoryBytes())
			continue
		}
		entries, err := c.countEntries(env, snapshot, place)
		if err != nil {
			return false, err
		}
		unbuilt += int64(entries)
	}
	pays := unbuilt <= built/smallShare || time.Duration(unbuilt)*buildTimePerEntry <= env.losses[c.account()]
	if !pays || unbuilt*neighbours.BytesPerEntry > room {
		return false, nil
	}
	delete(env.losses, c.account())
	for place := range matrices {
		if matrices[place] != nil {
			continue
		}
		matrices[place], err = c.buildMatrix(env, snapshot, place)
		if err != nil {
			return false, err
		}
		room -= int64(matrices[place].MemoryBytes())
		if room < 0 {
			return false, nil
		}
	}
	return true, nil
}

// countEntries returns how many terms the rows of a segment have in all, the ignored ones included.
func (c *Comparison) countEntries(env *Env, snapshot *bitmapindex.Snapshot, place int) (int, error) {
	return bitmapindex.Derive(snapshot, place, "entries "+c.signature, func() (entries, bytes int, err error) {
		for i := range c.columns {
			if c.columns[i].weight == 0 {
				continue
			}
			counts, err := snapshot.Sizes(c.columns[i].at, place)
			if err != nil {
				return 0, 0, err
			}
			for _, count := range counts {
				entries += int(count)
			}
			if err := env.spend(len(counts)); err != nil {
				return 0, 0, err
			}
		}
		return entries, 0, nil
	})
}

func (c *Comparison) buildMatrix(env *Env, snapshot *bitmapindex.Snapshot, place int) (*neighbours.Matrix, error) {
	return bitmapindex.Derive(snapshot, place, c.matrixName, func() (*neighbours.Matrix, int, error) {
		entries, err := c.countEntries(env, snapshot, place)
		if err != nil {
			return nil, 0, err
		}
		builder := neighbours.NewMatrixBuilder(snapshot.Rows(place), len(c.columns), entries)
		for compared := range c.columns {
			column := &c.columns[compared]
			if column.weight == 0 {
				continue
			}
			err := snapshot.EachTerm(column.at, place, func(term value.Value, rows []uint16) error {
				if column.isCriterion(term) {
					builder.Add(neighbours.Term{Value: term, Column: int32(compared), Weight: column.weight}, rows)
				}
				return env.spend(workPerStep + len(rows))
			})
			if err != nil {
				return nil, 0, err
			}
		}
		m := builder.Matrix()
		return m, m.MemoryBytes(), nil
	})
}
