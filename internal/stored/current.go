package stored

import (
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
type generation struct {
	*keptRoot
	base   *bitmapindex.Snapshot
	sealed bool
	fault  string

	followed *progress
	state    State
}

// Current returns the index as the connection's snapshot has it. The caller holds its Schema.
func (x *Index) Current() (State, error) {
	state, err := x.current()
	return state, x.blame(err)
}

func (x *Index) current() (State, error) {
	token, end, err := x.probe()
	if err != nil {
		return State{}, err
	}
	if x.generation == nil || x.generation.root.Token != token {
		if err := x.loadGeneration(); err != nil {
			return State{}, err
		}
	}
	switch g := x.generation; {
	case g.fault != "":
		return State{Stale: g.fault}, nil
	case g.followed != nil && g.followed.at == end && !g.followed.provisional:
		return g.state, nil
	}
	return x.follow(end)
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
	if x.generation != nil {
		Cache.Forget(x.generation.root.Token)
	}
	g := &generation{keptRoot: kept, fault: b.Fault}
	switch {
	case !b.whole:
	case kept.note.Signature != x.signature(b):
		g.fault = "a column's collation, the key, the text encoding or the Unicode version has changed"
	default:
		g.base = bitmapindex.NewSnapshot(b.Columns, kept.root, x.blocks(), Cache)
		g.sealed = g.fault == "" && x.isSealed(kept, b)
	}
	x.generation = g
	return nil
}

// Listed returns the bitmaps that the index has now, or would have were it not stale.
func (x *Index) Listed() (*bitmapindex.Snapshot, *Binding, error) {
	state, err := x.Current()
	b := x.binding
	switch {
	case err != nil || state.Stale == "":
		return state.Snapshot, b, err
	case b.Source == nil:
		return nil, b, x.Unreachable()
	}
	snapshot, err := bitmapindex.InMemory(b.Columns, b.reader)
	return snapshot, b, x.blame(err)
}
