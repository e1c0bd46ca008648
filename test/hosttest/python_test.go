package hosttest

import (
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// python finds an interpreter that can load extensions, as Debian's can and pyenv's by default cannot.
func python(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(t.Context(), name, "-c", "import sqlite3; sqlite3.Connection.load_extension").Run() == nil {
			return name
		}
	}
	t.Skip("no python3 here can load SQLite extensions")
	return ""
}

func TestPython(t *testing.T) {
	interpreter, modules := python(t), t.TempDir()
	copyFile(t, inCheckout("packaging/python/sqlite_quorum/__init__.py"), filepath.Join(modules, "sqlite_quorum", "__init__.py"))
	copyFile(t, sqltest.Library(t), filepath.Join(modules, "sqlite_quorum", "quorum.so"))
	scenarios := slices.Concat(everyHost, []scenario{
		{name: "ctrl_c_between_queries", ctrlC: true, lines: []string{"interrupted", "ANSWER"}},
		{name: "shared_connection", lines: []string{"ANSWER"}},
		{name: "loading_stays_off", lines: []string{"not authorized"}},
		{name: "load_after_a_failed_load", lines: []string{"refused", "refused", "ANSWER"}},
		{name: "kernel_set_by_the_program", lines: []string{"refused", "go"}},
		{name: "fork_after_load", lines: []string{"query refused", "write refused", "load refused", "closed", "ANSWER"}},
		{name: "fork_before_load", lines: []string{"ANSWER"}},
		{name: "spawn", lines: []string{"ANSWER"}},
	})
	if runtime.GOOS == "linux" {
		scenarios = append(scenarios, scenario{name: "late_signal_handler", lines: slices.Repeat([]string{"alternate stack"}, 3)})
	}
	play(t, scenarios, func(j *job) []string {
		j.env = append(j.env, "PYTHONPATH="+modules)
		return []string{interpreter, testdata("host.py")}
	})
}
