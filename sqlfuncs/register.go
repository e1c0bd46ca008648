// Package sqlfuncs holds the extension's scalar and aggregate functions.
// It is reached through SQL; Go programs import ext.
package sqlfuncs

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

// pure marks a function whose result depends on its arguments alone.
const pure = sqlite.Deterministic | sqlite.Innocuous

// Register adds the functions to a connection.
func Register(conn *sqlite.Conn) error {
	return conn.CreateFunctions(slices.Concat(
		bitmapFunctions,
		hasFunctions,
		fuzzyFunctions,
		twinFunctions,
		resultFunctions,
		housekeepingFunctions,
	)...)
}
