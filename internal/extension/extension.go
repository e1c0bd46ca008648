// Package extension puts the whole SQL surface on a connection.
package extension

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/query"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/sqlfuncs"
	"github.com/sqlite-quorum/sqlite-quorum/vtab"
)

// Install registers every table and function on conn.
func Install(conn *sqlite.Conn) error {
	if err := chooseKernel(); err != nil {
		return err
	}
	if err := query.Start(conn); err != nil {
		return err
	}
	if err := vtab.Register(conn); err != nil {
		return err
	}
	return sqlfuncs.Register(conn)
}
