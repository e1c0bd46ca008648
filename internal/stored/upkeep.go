package stored

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/migrations"
)

// OptimizeAll brings each writable index up to date, each wholly or not at all, and returns how many it changed.
// It goes on past an index that fails. Unlike the command 'optimize', it can replace an index's tables and pin.
func (r *Registry) OptimizeAll() (changed int64, err error) {
	if len(r.Conn.RunningWrites()) > 0 {
		return 0, errors.New("a statement that writes is running: call this in a SELECT of its own")
	}
	var failures error
	for _, schema := range r.Conn.Schemas() {
		indexes, err := r.writableIndexes(schema)
		failures = joined(failures, err)
		for _, x := range indexes {
			done, err := r.upkeep(schema, x.Name, x.arguments)
			if sqlite.CodeOf(err) == sqlite.CodeInterrupt {
				return changed, err
			}
			failures = joined(failures, x.blame(err))
			if done {
				changed++
			}
		}
	}
	return changed, failures
}

// joined is errors.Join on one line.
func joined(first, second error) error {
	if first == nil || second == nil {
		return errors.Join(first, second)
	}
	return fmt.Errorf("%w. Also, %w", first, second)
}

func (r *Registry) writableIndexes(schema string) ([]*Index, error) {
	writable, err := r.Conn.IsWritable(schema)
	if err != nil || !writable {
		return nil, err
	}
	defer r.Release(r.Mark())
	s, err := r.Schema(schema)
	if err != nil {
		return nil, err
	}
	return s.Indexes, nil
}

// upkeep takes the write lock only if the index needs work.
func (r *Registry) upkeep(schema, name string, arguments []string) (changed bool, err error) {
	needed, err := r.needsUpkeep(schema, name)
	if err != nil || !needed {
		return false, err
	}
	err = r.Conn.Atomically(schema, func() error {
		// The busy handler waits for the write lock only in a transaction that has not yet read.
		if err := r.lockForWriting(schema, name); err != nil {
			return err
		}
		// Another connection may have done the work meanwhile.
		changed, err = r.needsUpkeep(schema, name)
		if err != nil || !changed {
			return err
		}
		x, err := r.ForWriting(schema, name, arguments)
		if err != nil {
			return err
		}
		return x.bringUpToDate()
	})
	return changed && err == nil, err
}

func (r *Registry) lockForWriting(schema, index string) error {
	return r.Conn.Exec("DELETE FROM " + sqltext.Qualified(schema, index) + " WHERE 0")
}

func (r *Registry) needsUpkeep(schema, name string) (bool, error) {
	defer r.Release(r.Mark())
	s, err := r.Schema(schema)
	if err != nil {
		return false, err
	}
	x := s.Index(name)
	if x == nil {
		return false, nil
	}
	if !x.hasCurrentTables() {
		return true, x.refuseNewerFormat()
	}
	optimized, err := x.isOptimized()
	if err != nil {
		return false, err
	}
	return !optimized || !x.hasCurrentPin(), nil
}

// isOptimized reports whether the root is in the current format, describes the table as it is, and needs no proof.
func (x *Index) isOptimized() (bool, error) {
	end, stale, err := x.refresh()
	if err != nil || stale != "" {
		return false, err
	}
	g, b := x.generation, x.binding
	if g.format != migrations.Current || !g.sealed || g.foreign || !g.startsAt(end) {
		return false, nil
	}
	// The note's names are all that is left after a migration has dropped the table with its pin.
	return g.note.Table == b.Source.Table.Name && slices.Equal(g.note.Columns, x.names.pinnedColumns(b)), nil
}

// bringUpToDate drops the objects that are out of date, and has 'rebuild' or 'optimize' make them again.
// The index is not right between these steps, so the caller holds a savepoint.
func (x *Index) bringUpToDate() error {
	names, err := x.findNames()
	if err != nil {
		return err
	}
	if x.hasCurrentTables() && x.hasCurrentPin() {
		return x.optimize()
	}
	finish := (*Index).optimize
	if !x.hasCurrentTables() {
		finish = (*Index).rebuild
		err = x.dropOutdatedTables()
	}
	if err == nil && !x.hasCurrentPin() {
		err = x.conn.Exec("DROP INDEX " + x.Schema.Qualify(names.pin.Name))
		names.pin = nil
	}
	if sqlite.CodeOf(err) == sqlite.CodeLocked {
		return fmt.Errorf("its tables or its pin must be replaced, which SQLite refuses while another statement reads: %w", err)
	}
	if err != nil {
		return err
	}
	next, err := x.Schema.registry.ForWriting(x.Schema.Name, x.Name, x.arguments)
	if err != nil {
		return err
	}
	next.names = names
	return finish(next)
}

func (x *Index) dropOutdatedTables() error {
	if err := x.refuseOthersTables(); err != nil {
		return err
	}
	old, err := x.readRoot()
	if err == nil {
		x.Schema.registry.retire(old.root, nil)
	} else if !bitmapindex.IsCorrupt(err) {
		return err
	}
	return x.dropTables()
}
