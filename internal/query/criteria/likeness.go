package criteria

import (
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Likeness is all that it takes to score the rows against the prototypes of one call.
type Likeness struct {
	// Sets has no inputs if the search goes through matrices.
	Sets Sets

	env        *Env
	comparison *Comparison
	// excluded has the prototypes, and the rows that the options exclude.
	excluded *idset.Set
	// prototype is set for a search through matrices.
	prototype *neighbours.Prototype
	// sizes is for a search through the sets. It is by segment, or nil if the measure needs none.
	sizes []*neighbours.Sizes
	// started is set if the sets stand in for matrices that are not built.
	started time.Time
}

// Liken is Gather for a mutual comparison. It returns nil if the prototypes have no criteria that weigh anything.
func (c *Comparison) Liken(env *Env, memos *Memos, options *call.NearestOptions, prototypes call.Prototypes) (*Likeness, error) {
	snapshot, err := c.target.Snapshot(&options.Options)
	if err != nil {
		return nil, err
	}
	keys := keyring{c.target.Source, snapshot}
	ids, err := keys.idsOf(prototypes)
	if err != nil {
		return nil, err
	}
	excludedIDs, err := keys.idsOf(options.Exclude)
	if err != nil {
		return nil, err
	}
	l := &Likeness{env: env, comparison: c}
	given := resolved{ids, prototypes.Values}
	if c.suitsMatrices(snapshot, &options.Options) {
		err = l.useMatrices(snapshot, given)
	}
	if err == nil && l.prototype == nil {
		err = l.useSets(memos, options, snapshot, given)
	}
	if err != nil || l.size() == 0 {
		return nil, err
	}
	if l.excluded == nil || len(excludedIDs) > 0 {
		l.excluded, err = l.Sets.Snapshot.Locate(l.Sets.Snapshot.Shape().UniteIDs(ids, excludedIDs))
	}
	return l, err
}

// suitsMatrices reports whether the index has all that matrices are built from, and the options let them serve.
func (c *Comparison) suitsMatrices(snapshot *bitmapindex.Snapshot, options *call.Options) bool {
	if snapshot == nil || c.idf || options.Algorithm != threshold.Auto {
		return false
	}
	for i := range c.columns {
		column := &c.columns[i]
		// The sets report a row that cannot be read, if the answer depends on it.
		if !c.isIndexed(column) || snapshot.CheckReadable(column.at) != nil {
			return false
		}
	}
	return true
}

// useMatrices sets the prototype, unless the sets are to serve.
func (l *Likeness) useMatrices(snapshot *bitmapindex.Snapshot, given resolved) error {
	matrices, err := l.comparison.matrices(l.env, snapshot)
	if matrices == nil {
		l.started = time.Now()
		return err
	}
	l.Sets.use(snapshot)
	l.Sets.indexed = true
	if given.values != nil {
		terms, err := l.comparison.termsOfValues(l.env, given)
		l.prototype = neighbours.PrototypeOfTerms(matrices, terms)
		return err
	}
	l.excluded, err = snapshot.Locate(given.ids)
	if err != nil {
		return err
	}
	l.prototype = neighbours.PrototypeOfRows(matrices, l.excluded, call.MaxPredicates)
	if l.prototype == nil {
		return errTooManyTerms
	}
	return nil
}

func (c *Comparison) termsOfValues(env *Env, given resolved) ([]neighbours.Term, error) {
	list := env.takeTermList()
	defer env.returnTermList(list)
	var err error
	list.criteria, err = c.appendTerms(env, list.criteria, given)
	terms := make([]neighbours.Term, len(list.criteria))
	for i, found := range list.criteria {
		column := &c.columns[found.compared]
		terms[i] = neighbours.Term{Value: value.Canonical(found.term, column.Collation), Column: found.compared, Weight: column.weight}
	}
	return terms, err
}

func (l *Likeness) useSets(memos *Memos, options *call.NearestOptions, snapshot *bitmapindex.Snapshot, given resolved) (err error) {
	l.Sets, err = l.comparison.gather(l.env, memos, &options.Options, snapshot, given)
	if err == nil && l.size() > 0 && options.Goal.Measure.NeedsSizes() {
		l.sizes, err = l.comparison.sizes(l.env, &l.Sets)
	}
	return err
}

// size returns the total weight of the prototypes' criteria.
func (l *Likeness) size() int64 {
	if l.prototype != nil {
		return l.prototype.Size
	}
	return l.Sets.TotalWeight()
}

// additionsPerWork counters are raised in about the time that it takes to read one byte of text.
const additionsPerWork = 16

// Search returns the best of the rows that pass the masks of the sets, best first.
func (l *Likeness) Search(goal neighbours.Goal) ([]neighbours.Neighbour, error) {
	best, err := neighbours.NewBest(goal, l.Sets.Snapshot, l.size(), l.excluded)
	if err != nil {
		return nil, err
	}
	if l.prototype != nil {
		err = best.SearchMatrices(l.prototype, l.Sets.Filter, func(additions int) error {
			return l.env.spend(workPerStep + additions/additionsPerWork)
		})
	} else {
		err = l.searchSets(best)
	}
	if err != nil {
		return nil, err
	}
	return best.Finish()
}

func (l *Likeness) searchSets(best *neighbours.Best) error {
	loss, err := best.SearchSets(&l.Sets.Query, l.sizes)
	if l.started.IsZero() {
		return err
	}
	// The estimate does not know what it took to read the prototypes, which is a scan if the key has no B-tree.
	if loss > 0 {
		loss = max(loss, time.Since(l.started))
	}
	l.env.recordLoss(l.comparison, loss)
	l.started = time.Time{}
	return err
}
