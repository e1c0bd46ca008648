package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// setting describes what the figures depend on.
func setting(seed uint64) string {
	linked, _, _ := sqlite3.Version()
	shell := "absent"
	if output, err := child.Output(exec.Command("sqlite3", "-version")); err == nil {
		shell, _, _ = strings.Cut(output, " ")
	}
	return fmt.Sprintf("- Hardware: %s, %d cores, %s/%s; kernel `%s`.\n- Software: %s; SQLite %s linked in; sqlite3 shell %s.\n- Query seed: %d.\n",
		processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, threshold.Kernel(), runtime.Version(), linked, shell, seed)
}

func processor() string {
	text, _ := os.ReadFile("/proc/cpuinfo") // Only Linux has it.
	facts := map[string]string{}
	for line := range strings.Lines(string(text)) {
		name, value, _ := strings.Cut(line, ":")
		facts[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	if facts["model name"] == "" {
		return "unknown processor"
	}
	return fmt.Sprintf("%s (family %s, model %s)", facts["model name"], facts["cpu family"], facts["model"])
}
