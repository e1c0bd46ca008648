// Package query answers the SQL functions: it reads predicates, chooses the table,
// and gets each predicate's rows from the index or from a scan.
package query

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

// maxNesting bounds queries inside the predicates of queries, which run on the host's stack.
const maxNesting = 8

// Session is what the extension keeps for one connection.
type Session struct {
	*stored.Registry

	interrupted func() error
	nesting     int
	// spent is the work since spend last looked for an interrupt.
	spent int

	// The rest holds while main does, which is renewed when a function or collation is redefined.
	main     *stored.Schema
	routines *catalog.Routines
	// scope keeps what the connection's own functions computed apart in the shared cache.
	scope bitmapindex.Token
	plans planCache
}

// Start gives a connection its session.
func Start(conn *sqlite.Conn) error {
	registry, err := stored.NewRegistry(conn)
	conn.State = &Session{Registry: registry, interrupted: conn.Interrupted}
	return err
}

// Of returns a connection's session.
func Of(conn *sqlite.Conn) *Session { return conn.State.(*Session) }

// inSnapshot runs one query, all of whose reads see one state of the database.
func (s *Session) inSnapshot(query func() error) error {
	if s.nesting >= maxNesting {
		return fmt.Errorf("queries are nested more than %d deep", maxNesting)
	}
	s.nesting++
	defer func(mark int) {
		s.nesting--
		s.Release(mark)
	}(s.Mark())
	main, err := s.Schema("main")
	if err != nil {
		return err
	}
	if main != s.main {
		s.main, s.routines, s.scope, s.plans = main, catalog.NewRoutines(s.Conn), bitmapindex.NewToken(), planCache{}
	}
	return query()
}

// Work is counted in bytes of text that were read.
const (
	workPerPoll = 64 << 10
	// workPerStep stands for one predicate, value or row that is at hand.
	workPerStep = workPerPoll / 1024
	// workPerLookUp stands for a look-up that misses the cache, which may read a whole column.
	workPerLookUp = workPerPoll / 16
)

// spend counts work, and now and then looks for an interrupt.
func (s *Session) spend(work int) error {
	if s.spent += work; s.spent < workPerPoll {
		return nil
	}
	s.spent = 0
	return s.interrupted()
}
