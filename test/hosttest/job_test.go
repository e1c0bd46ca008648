package hosttest

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sample"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// The main job is to create an index and ask it a threshold query and a similar query.
const (
	createIndex = "CREATE VIRTUAL TABLE idx USING bitmap_index(listings, city, kind, bedrooms, rent, pets)"

	query = `SELECT (SELECT count(*) || ':' || sum(id) FROM threshold(2, 'city = ''Denver''', 'rent < 1500', 'pets = ''any'''))
		|| '/' || (SELECT count(*) || ':' || sum(id * matches) FROM similar(7, 3))`

	oracle = `SELECT (SELECT count(*) || ':' || sum(id) FROM listings WHERE (city = 'Denver') + (rent < 1500) + (pets IS 'any') >= 2)
		|| '/' || (SELECT count(*) || ':' || sum(id * matches) FROM (
			SELECT a.id, (a.city = b.city) + (a.kind = b.kind) + (a.bedrooms = b.bedrooms) + (a.rent = b.rent)
				+ (a.pets = b.pets IS TRUE) AS matches
			FROM listings a, listings b WHERE b.id = 7) WHERE matches >= 3)`

	// slowQuery spends many minutes in one call of the extension, scanning rows.
	slowQuery = `SELECT threshold_count(1, 'length(hex(zeroblob(30000000 + sqft + built))) = 0')`

	// hangLimit ends a program that hangs. It is no measure of speed.
	hangLimit = 5 * time.Minute
)

// job is a folder outside the checkout, holding a database with the sample table and no index.
type job struct {
	t        *testing.T
	folder   string
	database string
	answer   string   // to query, from plain SQL
	env      []string // added to the environment of each program
}

func newJob(t *testing.T) *job {
	t.Helper()
	folder := t.TempDir()
	j := &job{t: t, folder: folder, database: filepath.Join(folder, "listings.db")}
	db := sqltest.Open(t, j.database)
	if err := sample.Create(t.Context(), db.DB.DB, 20_000, 1, func() {}); err != nil {
		t.Fatal(err)
	}
	j.answer = db.Text(oracle)
	j.env = []string{"DATABASE=" + j.database, "CREATE_INDEX=" + createIndex, "QUERY=" + query, "SLOW_QUERY=" + slowQuery}
	return j
}

func (j *job) command(name string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(j.t.Context(), hangLimit)
	j.t.Cleanup(cancel)
	command := exec.CommandContext(ctx, name, args...)
	command.Dir = j.folder
	command.Env = append(command.Environ(), j.env...)
	command.WaitDelay = time.Second
	return command
}

// run returns the standard output of a program that must succeed.
func (j *job) run(name string, args ...string) string {
	j.t.Helper()
	var stderr strings.Builder
	command := j.command(name, args...)
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		j.t.Fatalf("%s: %v\n%s%s", command, err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

// interrupt runs a program and presses Ctrl-C soon after it prints "ready". It returns all that follows.
func (j *job) interrupt(name string, args ...string) (string, *os.ProcessState) {
	j.t.Helper()
	command := j.command(name, args...)
	pipe, err := command.StdoutPipe()
	must(j.t, err)
	command.Stderr = command.Stdout
	must(j.t, command.Start())
	output := bufio.NewReader(pipe)
	first, _ := output.ReadString('\n')
	if first == "ready\n" {
		time.Sleep(300 * time.Millisecond)
		must(j.t, command.Process.Signal(os.Interrupt))
	}
	rest, _ := io.ReadAll(output)
	if err := command.Wait(); first != "ready\n" {
		j.t.Fatalf("%s was never ready: %v\n%s%s", command, err, first, rest)
	}
	return strings.TrimSpace(string(rest)), command.ProcessState
}

// want checks the lines of a program's output, where ANSWER stands for the right answer to query.
func (j *job) want(output string, lines ...string) {
	j.t.Helper()
	if want := strings.ReplaceAll(strings.Join(lines, "\n"), "ANSWER", j.answer); output != want {
		j.t.Errorf("got:\n%s\nwant:\n%s", output, want)
	}
}

// scenario is a named routine of the scripts in testdata, which each host plays in its own language.
type scenario struct {
	name  string
	ctrlC bool
	lines []string
}

var everyHost = []scenario{
	{name: "main_job", lines: []string{"ANSWER"}},
	{name: "load_twice", lines: []string{"ANSWER", "ANSWER"}},
	{name: "reopen", lines: []string{"ANSWER"}},
	{name: "threads", lines: []string{"ANSWER"}},
	{name: "ctrl_c", ctrlC: true, lines: []string{"interrupted", "ANSWER"}},
	{name: "wrong_argument", lines: []string{"TypeError"}},
}

// play runs each scenario in a job of its own. The function host returns the command line up to the scenario's name.
func play(t *testing.T, scenarios []scenario, host func(*job) []string) {
	t.Helper()
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			j := newJob(t)
			line := append(host(j), s.name)
			if !s.ctrlC {
				j.want(j.run(line[0], line[1:]...), s.lines...)
				return
			}
			output, state := j.interrupt(line[0], line[1:]...)
			if j.want(output, s.lines...); !state.Success() {
				t.Errorf("the host ended with %s", state)
			}
		})
	}
}

func inCheckout(path string) string { return filepath.Join(sqltest.Root(), filepath.FromSlash(path)) }

func testdata(name string) string { return inCheckout("test/hosttest/testdata/" + name) }

func copyFile(t *testing.T, from, to string) {
	t.Helper()
	content, err := os.ReadFile(from)
	must(t, err)
	must(t, os.MkdirAll(filepath.Dir(to), 0o755))
	must(t, os.WriteFile(to, content, 0o644))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
