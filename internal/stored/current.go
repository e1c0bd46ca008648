package stored

import (
	"cmp"
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// State is an index at one moment. It answers through Snapshot unless it is stale.
type State struct {
	Snapshot *bitmapindex.Snapshot
	// Stale is why the index cannot be trusted, or "".
	Stale string
}

// generation is one stored root, and how far this connection has followed the log since.
//
// The root's bitmaps with the rows that the log names are the table, provided that the index's triggers saw every
// write since the root was stored, and that this host computes the same values as the one that stored it. Where the
// first is certain, sealed is set; where the second is not, foreign is. A generation that is unsealed or foreign
// is used only after this connection has compared it with the table, and its progress is never shared.
type generation struct {
	*keptRoot
	// base is the root's bitmaps. It is nil if they do not fit the table's columns.
	base *bitmapindex.Snapshot
	// fault is why the schema alone makes the index stale, or "".
	fault           string
	sealed, foreign bool
	// host is the connection's as it was when foreign was decided.
	host host

	// state is the index at followed, which is nil before the first query.
	followed *progress
	state    State
}

// Current returns the index as the connection's snapshot has it. The caller holds its Schema.
func (x *Index) Current() (State, error) {
	state, err := x.currentOrWithheld()
	return state, x.blame(err)
}

func (x *Index) catchUp() (State, error) {
	end, stale, err := x.refresh()
	if err != nil || stale != "" {
		return State{Stale: stale}, err
	}
	if g := x.generation; g.followed != nil && g.followed.at == end && !g.followed.provisional {
		return g.state, nil
	}
	return x.follow(end)
}

// refresh makes x.generation that of the stored root. It returns the end of the log, or why the index is stale whatever is in it.
func (x *Index) refresh() (end position, stale string, err error) {
	token, end, err := x.probe()
	if errors.Is(err, errMetaRows) {
		stale, err = x.explainMissingRoot()
		return end, stale, err
	}
	if err != nil {
		return end, "", err
	}
	holds, err := x.hasGenerationOf(token)
	if err == nil && !holds {
		err = x.loadGeneration()
	}
	if err != nil {
		return end, "", err
	}
	return end, x.generation.fault, nil
}

// hasGenerationOf reports whether x.generation is that of a root, as the connection now computes values.
func (x *Index) hasGenerationOf(token bitmapindex.Token) (bool, error) {
	g := x.generation
	if g == nil || g.root.Token != token {
		return false, nil
	}
	now, err := x.host()
	return now == g.host, err
}

// explainMissingRoot tells damage from the work of a test cleaner, which empties every table.
func (x *Index) explainMissingRoot() (stale string, err error) {
	row, err := x.conn.Value("SELECT 1 FROM " + x.tables.Meta + " UNION ALL SELECT 1 FROM " + x.tables.Data + " LIMIT 1")
	switch {
	case err != nil:
		return "", x.explain(err)
	case !row.IsNull():
		return "", errMetaRows
	}
	_, err = x.bind()
	return "its tables were emptied", err
}

// probe is all that a warm query reads: the root's token and the end of the log.
func (x *Index) probe() (token bitmapindex.Token, end position, err error) {
	var format value.Value
	rows := 0
	err = x.conn.Each(x.probeSQL, nil, func(row []value.Value) error {
		format, token, end = row[0].Clone(), bitmapindex.Token(row[1].Int()), position{row[2].Int(), row[3].Int()}
		rows++
		return nil
	})
	switch {
	case err != nil:
		return 0, end, x.explain(err)
	case rows != 1:
		return 0, end, errMetaRows
	}
	return token, end, checkFormat(format)
}

func (x *Index) loadGeneration() error {
	b, err := x.bind()
	if err != nil {
		return err
	}
	kept, err := x.readRoot()
	if err != nil {
		return err
	}
	host, err := x.host()
	if err != nil {
		return err
	}
	if x.generation != nil {
		Cache.Retire(x.generation.root, kept.root)
	}
	g := &generation{keptRoot: kept, fault: b.Fault, host: host}
	switch {
	case !b.whole:
	case kept.note.Signature != x.signature(b):
		g.fault = "a column's collation, the key, the text encoding or the Unicode version has changed"
	default:
		g.base, err = x.open(kept.root)
		if err != nil {
			return err
		}
		g.sealed = g.fault == "" && x.isSealed(kept, b)
		g.foreign = b.computed.mayExist() && kept.note.Host != g.host.String()
	}
	x.generation = g
	return nil
}

func (x *Index) open(root *bitmapindex.Root) (*bitmapindex.Snapshot, error) {
	return bitmapindex.Open(x.binding.shape(), root, rootBlocks{x.blocks(), root.Token}, Cache)
}

// Listed returns the bitmaps that the index has now, or would have were it not stale.
func (x *Index) Listed() (*bitmapindex.Snapshot, *Binding, error) {
	state, err := x.Current()
	if err != nil {
		return nil, nil, err
	}
	if err := cmp.Or(x.RequireColumns(), x.reportStale(state)); err != nil {
		return nil, nil, err
	}
	snapshot, err := x.listable(state)
	return snapshot, x.binding, err
}

func (x *Index) listable(state State) (*bitmapindex.Snapshot, error) {
	if state.Stale == "" {
		return state.Snapshot, nil
	}
	snapshot, err := bitmapindex.InMemory(x.binding.shape(), x.binding.reader)
	return snapshot, x.blame(err)
}
