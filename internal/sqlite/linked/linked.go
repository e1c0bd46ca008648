// Package linked hooks the bridge into the SQLite that mattn/go-sqlite3 links in.
// It stands apart so that the loadable library does not link a second SQLite.
package linked

// extern int sqlite3_auto_extension(void (*)(void));
import "C"

import (
	"fmt"

	_ "github.com/mattn/go-sqlite3" // defines sqlite3_auto_extension

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

// AutoLoad makes every connection opened from now on load the extension. Further calls change nothing.
func AutoLoad() {
	if rc := C.sqlite3_auto_extension((*[0]byte)(sqlite.EntryPoint())); rc != 0 {
		// SQLite fails here only if it cannot allocate a few bytes, which Go treats as fatal too.
		panic(fmt.Sprintf("sqlite3_auto_extension failed with code %d", rc))
	}
}
