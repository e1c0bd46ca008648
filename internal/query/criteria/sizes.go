package criteria

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// sizes returns, by segment of the sets' snapshot, the total weight of the criteria that each row would have as a prototype.
// As with the sets, they come from the index where it can tell them, and else from a scan.
func (c *Comparison) sizes(env *Env, sets *Sets) ([]*neighbours.Sizes, error) {
	var indexed, scanned []*comparedColumn
	for i := range c.columns {
		switch column := &c.columns[i]; {
		case column.weight == 0:
		case sets.indexed && c.isIndexed(column):
			indexed = append(indexed, column)
		default:
			scanned = append(scanned, column)
		}
	}
	var known []*neighbours.Sizes
	if len(indexed) > 0 {
		var err error
		known, err = c.indexedSizes(env, sets.Snapshot, indexed)
		if errors.Is(err, bitmapindex.ErrInexact) {
			scanned = append(scanned, indexed...)
		} else if err != nil || len(scanned) == 0 {
			return known, err
		}
	}
	return c.scanSizes(sets, scanned, known)
}

func (c *Comparison) indexedSizes(env *Env, snapshot *bitmapindex.Snapshot, columns []*comparedColumn) ([]*neighbours.Sizes, error) {
	for _, column := range columns {
		if err := snapshot.CheckReadable(column.at); err != nil {
			return nil, err
		}
	}
	name := "sizes " + c.signature
	all := make([]*neighbours.Sizes, snapshot.Segments())
	for place := range all {
		sizes, err := bitmapindex.Derive(snapshot, place, name, func() (*neighbours.Sizes, int, error) {
			ofRow := make([]int64, snapshot.Rows(place))
			for _, column := range columns {
				if err := column.addSizes(env, snapshot, place, ofRow); err != nil {
					return nil, 0, err
				}
			}
			return neighbours.NewSizes(ofRow), 8 * len(ofRow), nil
		})
		if err != nil {
			return nil, err
		}
		all[place] = sizes
	}
	return all, nil
}

// addSizes adds the column's share to the size of each row of a segment.
func (c *comparedColumn) addSizes(env *Env, snapshot *bitmapindex.Snapshot, place int, ofRow []int64) error {
	counts, err := snapshot.Sizes(c.at, place)
	if err != nil {
		return err
	}
	for row, count := range counts {
		ofRow[row] += int64(count) * int64(c.weight)
	}
	for i, v := range c.ignored {
		isRepeat := i > 0 && c.order(c.ignored[i-1], v) == 0
		if isRepeat || c.Kind.Definition().IsQGrams {
			continue
		}
		positions, err := snapshot.Equal(c.at, v)
		if err != nil {
			return err
		}
		if chunk := positions.Chunk(int64(place)); chunk != nil {
			for _, row := range chunk.AppendLows(nil) {
				ofRow[row] -= int64(c.weight)
			}
		}
		if err := env.spend(workPerLookUp); err != nil {
			return err
		}
	}
	return env.spend(len(counts))
}

// scanSizes adds the shares of some columns to sizes that are known, or nil.
func (c *Comparison) scanSizes(sets *Sets, columns []*comparedColumn, known []*neighbours.Sizes) ([]*neighbours.Sizes, error) {
	counter := sizeCounter{ofRow: make([][]int64, sets.Snapshot.Segments())}
	for place := range counter.ofRow {
		counter.ofRow[place] = make([]int64, sets.Snapshot.Rows(place))
		if known != nil {
			copy(counter.ofRow[place], known[place].OfRow)
		}
	}
	var comparedHere []*comparedColumn
	for _, column := range columns {
		if !c.needsSQLite(column) {
			comparedHere = append(comparedHere, column)
		} else if err := c.countInSQLite(sets, column, &counter); err != nil {
			return nil, err
		}
	}
	if err := c.countTerms(sets, comparedHere, &counter); err != nil {
		return nil, err
	}
	all := make([]*neighbours.Sizes, len(counter.ofRow))
	for place, ofRow := range counter.ofRow {
		all[place] = neighbours.NewSizes(ofRow)
	}
	return all, nil
}

func (c *Comparison) countTerms(sets *Sets, columns []*comparedColumn, counter *sizeCounter) error {
	if len(columns) == 0 {
		return nil
	}
	read := make([]bitmapindex.Column, len(columns))
	for i, column := range columns {
		read[i] = column.Column
	}
	_, err := sets.scanRows(c.target.Source.Read(read), 0, func(s *scanner, row []value.Value) error {
		for i, column := range columns {
			if column.ignoresText(row[i]) {
				continue
			}
			err := column.Terms(s.key, row[i], func(term value.Value) {
				if column.isCriterion(term) {
					counter.add(s.position, column, value.Canonical(term, column.Collation))
				}
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	return err
}

// countInSQLite has SQLite number the distinct values of a plain column, and counts the numbers.
func (c *Comparison) countInSQLite(sets *Sets, column *comparedColumn, counter *sizeCounter) error {
	if err := catalog.CheckBuiltins(c.target.Source.Table.Schema.Conn, catalog.DenseRank); err != nil {
		return err
	}
	name := sqltext.Name(column.Name)
	number := "CASE WHEN " + isCriterionSQL(name, c.ignoreValues) + " THEN dense_rank() OVER (ORDER BY " + name + ") END"
	_, err := sets.scanRows(c.target.Source.Evaluate([]string{number}, c.ignoreValues), 0, func(s *scanner, row []value.Value) error {
		if !row[0].IsNull() {
			counter.add(s.position, column, row[0])
		}
		return nil
	})
	return err
}

// sizeCounter adds up the distinct terms of each id. The rows of one id must come together.
type sizeCounter struct {
	// ofRow is by segment, and then by row.
	ofRow [][]int64
	// seen has the terms that were counted at position.
	position int64
	seen     map[columnTerm]bool
}

type columnTerm struct {
	column *comparedColumn
	term   value.Value
}

// maxClearedTerms is the size above which a map is quicker to replace than to clear again and again.
const maxClearedTerms = 256

func (s *sizeCounter) add(position int64, column *comparedColumn, term value.Value) {
	if s.seen == nil || position != s.position && len(s.seen) > maxClearedTerms {
		s.seen = map[columnTerm]bool{}
	}
	if position != s.position {
		s.position = position
		clear(s.seen)
	}
	if s.seen[columnTerm{column, term}] {
		return
	}
	s.seen[columnTerm{column, term.Clone()}] = true
	s.ofRow[position>>idset.ChunkBits][uint16(position)] += int64(column.weight)
}
