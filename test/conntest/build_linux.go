package conntest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// buildNewestWithSessions compiles the driver's SQLite with the session extension, once for each version of the driver.
func buildNewestWithSessions() (path string, err error) {
	listed, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/mattn/go-sqlite3").Output()
	if err != nil {
		return "", fmt.Errorf("finding the source of SQLite: %w", err)
	}
	driver := strings.TrimSpace(string(listed))
	path = filepath.Join(sqltest.Root(), "dist", "test", filepath.Base(driver)+"-sessions.so")
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	// A build that is cut short must not leave a file that the next run would take.
	scratch := fmt.Sprint(path, ".", os.Getpid())
	build := exec.Command("cc", "-O0", "-w", "-shared", "-fPIC", "-DSQLITE_ENABLE_SESSION", "-DSQLITE_ENABLE_PREUPDATE_HOOK",
		"-o", scratch, filepath.Join(driver, "sqlite3-binding.c"))
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building SQLite: %w\n%s", err, output)
	}
	return path, os.Rename(scratch, path)
}
