package criteria

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Spelling is a column whose texts are compared by edit distance.
type Spelling struct {
	target *target.Target
	// at is the number that the column's q-grams have in the index, or -1.
	at     int
	q      int
	metric terms.Metric
	reader *rowsource.Reader
}

// QGramKind returns the kind of column whose q-grams serve a metric.
func QGramKind(metric terms.Metric) bitmapindex.Kind {
	if metric.Unaccent {
		return bitmapindex.UnaccentedQGrams
	}
	return bitmapindex.QGrams
}

// NewSpelling finds a column of the target, and its q-grams if the index has them.
func NewSpelling(t *target.Target, name string, metric terms.Metric) (*Spelling, error) {
	declared := t.Source.Table.Column(name)
	if declared == nil {
		return nil, fmt.Errorf("no column %.80q in %v", name, t.Source.Table)
	}
	column := bitmapindex.Column{Name: declared.Name, Kind: QGramKind(metric)}
	at := t.Find(declared, column.Kind)
	if at >= 0 {
		column = t.Columns[at]
	}
	return &Spelling{target: t, at: at, q: column.Q, metric: metric, reader: t.Source.Read([]bitmapindex.Column{column})}, nil
}

// NearVisitor receives a row that is near enough, with its distance.
type NearVisitor func(position, edits int64)

// EachNear visits every row that is within maxEdits of text, and the rows of one id together.
// If an index gives the positions, it first calls mask, and skips the rows that fail the masks which that adds.
// It returns sets without inputs, which have the snapshot of the positions.
func (s *Spelling) EachNear(env *Env, options *call.Options, text string, maxEdits int, mask func(*Sets) error, visit NearVisitor) (*Sets, error) {
	text = s.metric.Prepare(text)
	if err := terms.CheckLength(text); err != nil {
		return nil, err
	}
	sets := env.newSets(options)
	candidates, narrowed, err := s.candidates(env, options, &sets, text, maxEdits)
	if err != nil {
		return nil, err
	}
	sets.Inputs = nil
	m := newMeasuring(env, s.metric, text, maxEdits, visit)
	if sets.Snapshot == nil {
		return &sets, sets.readAll(s.reader, m.measureRow)
	}
	if err := mask(&sets); err != nil {
		return nil, err
	}
	if !narrowed {
		return &sets, sets.readPassing(s.reader, m.measureRow)
	}
	candidates = sets.passing(candidates)
	unsettled, err := m.measureFromIndex(sets.Snapshot, s.at, candidates)
	if err != nil {
		return nil, err
	}
	return &sets, sets.readRows(s.reader, unsettled, m.measureRow)
}

// candidates returns a superset of the rows within maxEdits of text, or reports that the index cannot tell.
//
// An edit spoils at most q of the text's q-grams, and an insertion at most q − 1. So a row that is
// longer by d has all but q·maxEdits − d of them, counted with repeats. One threshold says this for
// every d, when a row also scores a point for each of the lengths from the text's up that it does not pass.
//
// A swap spoils q + 1 q-grams. But the one that ends with the swapped pair is then in the row with that pair
// swapped, unless another edit spoils it as well. So with those as further criteria, the same threshold holds.
func (s *Spelling) candidates(env *Env, options *call.Options, sets *Sets, text string, maxEdits int) (
	rows *idset.Set, narrowed bool, err error,
) {
	snapshot, err := s.target.Snapshot(options)
	if err != nil || snapshot == nil {
		return nil, false, err
	}
	if s.at < 0 {
		sets.use(snapshot)
		sets.indexed = true // for the filter
		return nil, false, nil
	}
	list, swapped := s.criteriaOf(text, maxEdits)
	g := gathering{env: env, snapshot: snapshot, criteria: list, memos: make([]bitmapindex.Memo, len(list))}
	// Measuring every row is cheaper than scanning for its q-grams first.
	skipScan := func([]int) error { return nil }
	err = g.gather(sets, skipScan, blameNobody)
	if err != nil || len(sets.scanned) > 0 {
		return nil, false, err
	}
	last := len(list) - 1
	inReach := sets.Inputs[last]
	sets.Inputs = sets.Inputs[:last]
	rows, err = sets.Select(threshold.AtLeast(int64(len(sets.Inputs)-swapped) - int64(s.q)*int64(maxEdits)))
	if err != nil {
		return nil, false, err
	}
	return idset.And(rows, inReach), true, nil
}

// Any subset of the criteria misses no row. These limits bound the cost for a long text or a wide bound.
const (
	maxGrams   = 1024
	maxLengths = 3
)

// criteriaOf returns the text's q-grams, then the lengths that score a point, and last the lengths that are in reach at all.
// It also counts the q-grams that it added for transpositions.
func (s *Spelling) criteriaOf(text string, maxEdits int) (list []criterion, swapped int) {
	length := terms.FoldedLength(text)
	list = make([]criterion, 0, min(length+s.q, maxGrams)+maxLengths+1)
	addGram := func(gram string) {
		list = append(list, criterion{access: byTerm, column: s.at, term: value.Text(gram)})
	}
	for gram := range terms.QGrams(text, s.q) {
		addGram(gram)
		if s.metric.Transpositions && maxEdits > 0 {
			if other, ok := terms.SwapLastTwo(gram); ok {
				addGram(other)
				swapped++
			}
		}
		if len(list) >= maxGrams {
			break
		}
	}
	shortest := bitmapindex.Before(value.Int(max(0, int64(length)-int64(maxEdits))))
	addLongerByAtMost := func(d int) {
		longest := bitmapindex.After(value.Int(int64(length) + int64(d)))
		n := &node{kind: withinSpans, memo: int32(len(list)), column: s.at, spans: bitmapindex.Spans{{From: shortest, To: longest}}}
		list = append(list, criterion{access: byNode, node: n})
	}
	for d := range min(maxEdits, maxLengths) {
		addLongerByAtMost(d)
	}
	addLongerByAtMost(maxEdits)
	return list, swapped
}
