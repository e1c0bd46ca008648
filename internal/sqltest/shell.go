package sqltest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

var buildLibrary = sync.OnceValues(func() (string, error) {
	path := filepath.Join(Root(), "dist", "test", "quorum.so")
	// Test processes run side by side, so each builds aside and then renames.
	scratch := filepath.Join(filepath.Dir(path), fmt.Sprint(os.Getpid()))
	built := filepath.Join(scratch, "quorum.so")
	build := exec.Command("go", "build", "-buildmode=c-shared", "-o", built, "./cmd/libquorum")
	build.Dir = Root()
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the library: %w\n%s", err, output)
	}
	if err := os.Rename(built, path); err != nil {
		return "", err
	}
	return path, os.RemoveAll(scratch)
})

// Library builds the loadable extension, once a process, and returns its path.
func Library(t testing.TB) string {
	t.Helper()
	path, err := buildLibrary()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// TryShell runs a script in the sqlite3 shell, which stops at the first error, and returns all it printed.
// The extension is not loaded: see LoadCommand.
func TryShell(t testing.TB, database, script string) (string, error) {
	t.Helper()
	shell := exec.CommandContext(t.Context(), "sqlite3", "-batch", "-bail", "-init", os.DevNull, database)
	shell.Stdin = strings.NewReader(script)
	output, err := shell.CombinedOutput()
	return strings.TrimRight(string(output), "\n"), err
}

// LoadCommand returns the shell's line that loads the extension.
func LoadCommand(t testing.TB) string {
	t.Helper()
	return fmt.Sprintf(".load %q\n", Library(t))
}

// Shell runs a script that must succeed in the sqlite3 shell, with the extension loaded.
func Shell(t testing.TB, database, script string) string {
	t.Helper()
	output, err := TryShell(t, database, LoadCommand(t)+script)
	if err != nil {
		t.Fatalf("sqlite3: %v\n%s", err, output)
	}
	return output
}
