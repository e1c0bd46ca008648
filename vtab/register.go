// Package vtab holds the extension's virtual table and its table-valued functions.
// It is reached through SQL; Go programs import ext.
package vtab

import "github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"

// Register adds the modules to a connection.
func Register(conn *sqlite.Conn) error {
	return conn.CreateModules(
		bitmapEach,
	)
}
