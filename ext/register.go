// Package ext gives a Go program the sqlite-quorum extension: call Register, then
// open databases with database/sql or sqlx under the driver name "sqlite3".
// Importing it also imports that driver, mattn/go-sqlite3; no build tag is needed.
package ext

import (
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/extension"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite/linked"
)

// Register gives the extension to every mattn/go-sqlite3 connection opened afterwards.
// It may be called more than once, from any goroutine.
func Register() { register() }

var register = sync.OnceFunc(func() {
	sqlite.OnLoad(extension.Install)
	linked.AutoLoad()
})
