// Command libquorum is the loadable extension; build it with -buildmode=c-shared.
// Its entry point, sqlite3_quorum_init, is defined in the bridge.
package main

// Before glibc 2.34, dlopen is in a library of its own.

// #cgo linux LDFLAGS: -ldl
import "C"

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/extension"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

func init() { sqlite.OnLoad(extension.Install) }

func main() {}
