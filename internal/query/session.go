// Package query answers the SQL functions. A query passes once through its four subpackages, in this order:
// call reads the arguments, target chooses the table, criteria gets a set of rows for each criterion,
// and collect makes the result. Each of them imports only those before it.
//
// This package has the session, the plan cache, and one file and one plan type for each family of functions.
package query

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/query/collect"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/criteria"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

// maxNesting bounds queries inside the predicates of queries, which run on the host's stack.
const maxNesting = 8

// Session is what the extension keeps for one connection.
type Session struct {
	*stored.Registry

	nesting int

	// env and plans hold while main does, which is renewed when a function or collation is replaced.
	main  *stored.Schema
	env   *criteria.Env
	plans planCache
}

// Start gives a connection its session.
func Start(conn *sqlite.Conn) error {
	registry, err := stored.NewRegistry(conn)
	conn.State = &Session{Registry: registry}
	return err
}

// Of returns a connection's session.
func Of(conn *sqlite.Conn) *Session { return conn.State.(*Session) }

// Equality returns what a built-in collation's name means on the connection, whose host may have replaced it.
func (s *Session) Equality(name string) (collect.Equality, error) {
	return inSnapshot(s, func() (collect.Equality, error) {
		collation, builtin, err := s.env.Routines().Collation(name)
		return collect.Equality{Collation: collation, IsUnknown: !builtin}, err
	})
}

// inSnapshot runs one query, all of whose reads see one state of the database.
func inSnapshot[Result any](s *Session, run func() (Result, error)) (Result, error) {
	var none Result
	if s.nesting >= maxNesting {
		return none, fmt.Errorf("queries are nested more than %d deep", maxNesting)
	}
	s.nesting++
	defer func(mark int) {
		s.nesting--
		s.Release(mark)
	}(s.Mark())
	main, err := s.Schema("main")
	if err != nil {
		return none, err
	}
	if main != s.main {
		s.main = main
		s.env = criteria.NewEnv(s.Conn, s.Values)
		s.plans = planCache{}
	}
	var result Result
	err = s.Conn.Isolated(func() (err error) {
		result, err = run()
		return err
	})
	return result, err
}
