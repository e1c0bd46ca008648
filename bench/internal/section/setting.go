package section

import (
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// Setting describes what the figures depend on.
func (r *Run) Setting() string {
	db := r.host("setting", r.extension(), made{path: ":memory:"})
	defer func() { _ = db.Close() }() // Each section reports why the host does not run.
	return fmt.Sprintf("- Hardware: %s, %d cores, %s/%s; kernel `%s`.\n- Software: %s; SQLite %s.\n- Query seed: %d.\n",
		processor(), runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, kernel(db), runtime.Version(), db.Version, r.Seed)
}

// kernel tries each name, since the host gives only the digest of a text.
func kernel(db *program.Program) string {
	for _, name := range []string{"avx512", "avx2", "neon", "go"} {
		var digest workload.Digest
		digest.Add(name)
		if _, err := db.Run(program.SQL("SELECT quorum_config('kernel')").Wanting(int64(digest))); err == nil {
			return name
		}
	}
	return "unknown"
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
