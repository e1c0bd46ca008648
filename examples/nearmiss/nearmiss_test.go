package nearmiss_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// search returns the script's output on one line, without the boxes.
func search(t *testing.T, args ...string) (string, error) {
	t.Helper()
	script := exec.CommandContext(t.Context(), "sh", append([]string{"nearmiss.sh"}, args...)...)
	script.Env = append(os.Environ(), "QUORUM="+sqltest.Library(t))
	output, err := script.CombinedOutput()
	return strings.Join(strings.FieldsFunc(string(output), func(r rune) bool { return r <= ' ' || r >= '─' }), " "), err
}

func TestNearMiss(t *testing.T) {
	command := filepath.Join(t.TempDir(), "quorum")
	if output, err := exec.CommandContext(t.Context(), "go", "build", "-o", command, "../../cmd/quorum").CombinedOutput(); err != nil {
		t.Fatalf("building the command: %v\n%s", err, output)
	}
	t.Setenv("QUORUM_COMMAND", command)
	file := filepath.Join(t.TempDir(), `Ann's "cars".csv`)
	const cars = "\ufeffmake;list price;doors\rO'Neil;900;4\rO'Neil;1500;4\rZed;950;2\rZed;2000;2\r"
	if err := os.WriteFile(file, []byte(cars), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		args  []string
		want  string
		fails bool
	}{
		{nil, "Best rows matches flat district rooms rent balcony pets 4 ", false},
		{[]string{file, "MAKE", `"list price" < 1000`, "make = 'O''Neil'"}, "Rows by the number of wishes met " +
			"matches row_count 2 1 1 2 0 1 " +
			`Rows gained by giving up one wish wish gained "list price" < 1000 1 make = 'O''Neil' 1 ` +
			"Facet counts value exact exact_or_near O'Neil 1 2 Zed 0 1 " +
			"Best rows matches make list price doors 2 O'Neil 900 4 1 O'Neil 1500 4 1 Zed 950 2", false},
		{[]string{"--must", "doors > 0", "--must", `"list price" != 900`, "--ties", "list price", file, "doors", `"list price" < 1000`, "doors = 4"},
			"matches row_count 1 2 0 1 " +
				`Rows gained by giving up one wish wish gained "list price" < 1000 1 doors = 4 1 ` +
				"Facet counts value exact exact_or_near 2 0 1 4 0 1 " +
				"Best rows matches make list price doors 1 Zed 950 2 1 O'Neil 1500 4", false},
		{[]string{file, "colour", "doors = 2", "doors = 4"}, `no column "colour"`, true},
		{[]string{"--ties", "colour", file, "make", "doors = 2", "doors = 4"}, "no such column: items.colour", true},
		{[]string{"--order", "make", file, "make", "doors = 2", "doors = 4"}, "no flag --order", true},
		{[]string{file, "make", "dors = 2", "doors = 4"}, "dors", true},
		{[]string{file, "make"}, "two wishes or more", true},
		{[]string{os.DevNull, "make", "a", "b"}, "missing or empty", true},
	} {
		if got, err := search(t, test.args...); (err != nil) != test.fails || !strings.Contains(got, test.want) {
			t.Errorf("%q: %v\n got: %s\nwant: %s", test.args, err, got, test.want)
		}
	}
}
