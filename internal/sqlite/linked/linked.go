// Package linked hooks the bridge into the SQLite that mattn/go-sqlite3 links in.
// It stands apart so that the loadable library does not link a second SQLite.
package linked

// extern int quorum_auto_load(void *entry);
import "C"

import (
	"fmt"

	_ "github.com/mattn/go-sqlite3" // defines SQLite's routines

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

// AutoLoad makes every connection opened from now on load the extension. Call it once.
func AutoLoad() {
	if rc := C.quorum_auto_load(sqlite.EntryPoint()); rc != 0 {
		// SQLite fails here only if it cannot allocate a few bytes, which Go treats as fatal too.
		panic(fmt.Sprintf("sqlite3_auto_extension failed with code %d", rc))
	}
}
