package criteria

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// measuring finds how far the candidates of one call are from its text, and visits those that are near enough.
type measuring struct {
	env      *Env
	metric   terms.Metric
	text     string
	maxEdits int
	visit    NearVisitor
	matcher  *terms.Matcher
}

// newMeasuring takes a text that the metric has prepared.
func newMeasuring(env *Env, metric terms.Metric, text string, maxEdits int, visit NearVisitor) *measuring {
	return &measuring{env, metric, text, maxEdits, visit, terms.NewMatcher(text, metric.Transpositions)}
}

// measureRow is the rowVisitor for rows of the table.
func (m *measuring) measureRow(position int64, key value.Value, row []value.Value) error {
	if row[0].IsNull() {
		return nil
	}
	if err := m.env.spend(len(m.text) + len(row[0].Text())); err != nil {
		return err
	}
	candidate := m.metric.Prepare(row[0].Text())
	if err := m.matcher.CheckCost(candidate, m.maxEdits); err != nil {
		return fmt.Errorf("row %v: %w", key, err)
	}
	edits, isNear := m.matcher.Within(candidate, m.maxEdits)
	if isNear {
		m.visit(position, int64(edits))
	}
	return nil
}

// measureFromIndex measures the candidates whose texts the index can tell, and returns the others.
func (m *measuring) measureFromIndex(snapshot *bitmapindex.Snapshot, column int, candidates *idset.Set) (*idset.Set, error) {
	if terms.FoldedLength(m.text) > bitmapindex.MaxSpelledLength {
		return candidates, nil
	}
	outline := terms.OutlineOf(terms.Fold(m.text))
	var unsettled idset.Builder
	var rows []uint16
	for _, chunk := range candidates.Chunks() {
		lexicon, err := snapshot.Lexicon(column, int(chunk.Key), chunk.Len)
		if err != nil {
			return nil, err
		}
		if lexicon == nil {
			unsettled.AddChunk(chunk)
			continue
		}
		if err := m.env.spend(chunk.Len * bitmapindex.MaxSpelledLength); err != nil {
			return nil, err
		}
		rows = chunk.AppendLows(rows[:0])
		for _, row := range rows {
			position := chunk.Base() + int64(row)
			if !m.settle(position, outline, lexicon) {
				unsettled.Add(position)
			}
		}
	}
	return unsettled.Set(), nil
}

// settle reports whether the lexicon tells enough about a row: its one text, or that none of those it may have is near.
func (m *measuring) settle(position int64, outline terms.Outline, lexicon *bitmapindex.Lexicon) bool {
	spellings := lexicon.Spellings(uint16(position))
	for _, spelling := range spellings {
		if !outline.MayBeWithin(spelling.Outline, m.maxEdits) {
			continue
		}
		edits, isNear := m.matcher.WithinFolded(lexicon.Text(spelling), m.maxEdits)
		if isNear && len(spellings) > 1 {
			return false
		}
		if isNear {
			m.visit(position, int64(edits))
		}
	}
	return len(spellings) > 0
}
