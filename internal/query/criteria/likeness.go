package criteria

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
)

// Likeness is all that it takes to score the rows against the prototypes of one call.
type Likeness struct {
	Sets Sets
	// Sizes is by segment, or nil if the measure needs none.
	Sizes []*neighbours.Sizes
	// Excluded has the prototypes, and the rows that the options exclude.
	Excluded *idset.Set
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
	l := new(Likeness)
	l.Sets, err = c.gather(env, memos, &options.Options, snapshot, resolved{ids, prototypes.Values})
	if err != nil || l.Sets.TotalWeight() == 0 {
		return nil, err
	}
	if options.Goal.Measure.NeedsSizes() {
		l.Sizes, err = c.sizes(env, &l.Sets)
		if err != nil {
			return nil, err
		}
	}
	l.Excluded, err = l.Sets.Snapshot.Locate(l.Sets.Snapshot.Shape().UniteIDs(ids, excludedIDs))
	return l, err
}
