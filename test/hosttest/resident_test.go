package hosttest

import (
	"bytes"
	"debug/elf"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// unloadableLibrary copies the library without the flag that keeps it loaded, which only ELF has.
func unloadableLibrary(t *testing.T, path string) {
	t.Helper()
	content, err := os.ReadFile(sqltest.Library(t))
	must(t, err)
	file, err := elf.NewFile(bytes.NewReader(content))
	must(t, err)
	const entryBytes, valueAt = 16, 8
	section, order := file.Section(".dynamic"), file.ByteOrder
	for entries := content[section.Offset:][:section.Size]; len(entries) > 0; entries = entries[entryBytes:] {
		if elf.DynTag(order.Uint64(entries)) == elf.DT_FLAGS_1 {
			order.PutUint64(entries[valueAt:], order.Uint64(entries[valueAt:])&^uint64(elf.DF_1_NODELETE))
		}
	}
	must(t, os.WriteFile(path, content, 0o644))
}

func TestTheLibraryIsNeverUnloaded(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the test edits an ELF file")
	}
	const load, isMapped = ".load ./quorum.so", ".system grep -q quorum.so /proc/$PPID/maps && echo loaded"
	j := newJob(t)
	unloadableLibrary(t, filepath.Join(j.folder, "quorum.so"))
	j.want(j.shell(load, createIndex, ".open listings.db", isMapped, load, query), "loaded", "ANSWER")

	// SQLite also unloads a library in which it finds no entry point.
	shell := j.command("sqlite3", j.shellArguments()...)
	shell.Stdin = bytes.NewBufferString(load + " no_such_entry\n" + isMapped + "\n")
	output, _ := shell.Output()
	j.want(string(output), "loaded\n")
}
