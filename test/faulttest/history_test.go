package faulttest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

var (
	totalSteps = flag.Int("steps", 4000, "steps of random histories")
	firstSeed  = flag.Int("seed", 1, "seed of the first history")
)

const (
	stepsPerHistory = 200
	// A step on a table of several segments takes as long as a hundred others.
	stepsPerLargeHistory = 20
	stepsPerLargeSeed    = 50_000
)

func TestHistories(t *testing.T) {
	var total tally
	for seed := *firstSeed; total.steps < *totalSteps && !t.Failed(); seed++ {
		total.steps += stepsPerHistory
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { newHistory(t, seed, false, &total).play(stepsPerHistory) })
	}
	t.Logf("%+v", total)
	// A stale index answers by row scan, which would hide any fault.
	if total.steps > stepsPerHistory && total.staleChecks*4 > total.checks {
		t.Errorf("too many checks met a stale index: %+v", total)
	}
}

func TestHistoriesOfSeveralSegments(t *testing.T) {
	var total tally
	for seed := *firstSeed; seed <= *firstSeed+*totalSteps/stepsPerLargeSeed && !t.Failed(); seed++ {
		total.steps += stepsPerLargeHistory
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { newHistory(t, seed, true, &total).play(stepsPerLargeHistory) })
	}
	t.Logf("%+v", total)
}

type tally struct{ steps, statements, refused, checks, staleChecks, format1Checks int }

// history is random steps on one database through several connections, with a check after each.
type history struct {
	*testing.T
	*rand.Rand
	design
	total *tally

	path     string
	sessions []*session
	// on is the session that acts. While savepoints has the model at BEGIN and at each SAVEPOINT, it alone writes.
	on              *session
	model           model
	savepoints      []model
	indexed, atomic bool
	questions       [maxIndexes]*question
	// excusedDifference is how each index last differed from its table for a reason that the manual gives.
	excusedDifference [maxIndexes]string
	// inFormat1 counts down the steps for which a file of the first release is not optimized without need.
	inFormat1  int
	serial     int
	transcript []string
}

// session is a connection of a history.
type session struct {
	client
	name, schema string
	// bare tells that it lacks the extension.
	bare bool
	// snapshot is the model of its open read transaction, or nil.
	snapshot *model
}

func newHistory(t *testing.T, seed int, large bool, total *tally) *history {
	h := drawHistory(t, seed, large, total)
	limitCache(t, pick[int64](h, 0, 0, 2000, 20_000, 1<<26, 1<<26))
	sqltest.LimitSegments(t, h.segmentRows)
	if !large && seed%5 == 3 {
		h.beginInFormat1()
		return h
	}
	h.connect()
	h.create()
	return h
}

func drawHistory(t *testing.T, seed int, large bool, total *tally) *history {
	h := &history{T: t, Rand: rand.New(rand.NewPCG(uint64(seed), 0)), total: total, path: filepath.Join(t.TempDir(), "0.db"), model: newModel()}
	h.draw(seed, large)
	return h
}

func (h *history) play(steps int) {
	for range steps {
		if h.savepoints == nil {
			h.on = h.pickSession(func(s *session) bool { return s.snapshot == nil && (!s.bare || !h.model.needsExtension) })
		}
		if h.on.bare {
			h.run("SELECT 1 FROM parent LIMIT 0") // or SQLite compiles triggers that have been dropped
		}
		dice := h.IntN(200)
		if h.calm && h.IntN(4) > 0 {
			dice = h.IntN(175)
		}
		if h.inFormat1 > 0 {
			h.inFormat1--
			dice = pick(h, h.IntN(175), h.IntN(175), h.IntN(175), 185+h.IntN(8))
		}
		switch {
		case dice < 152 || h.on.bare && dice < 180:
			h.writeSome()
		case dice < 175 || h.on.bare:
			h.changeTransaction()
		case dice < 185 || h.large && dice < 196:
			h.command(h.IntN(len(h.indexes)), pick(h, "optimize", "optimize", "optimize", "rebuild"))
		case dice < 187:
			h.changeSetting()
		case dice < 193:
			h.changeUserTriggers()
		case dice < 199:
			pick(h, schemaChanges...)(h)
		default:
			h.endTransactions()
			pick(h, fileChanges...)(h)
		}
		h.check(h.pickSession(func(s *session) bool { return !s.bare }), h.IntN(len(h.indexes)))
	}
	h.endTransactions()
	for i := range h.indexes {
		h.command(i, "optimize")
		h.check(h.on, i)
	}
	if result := h.run("PRAGMA {s}.integrity_check"); result != "ok" {
		h.fail("integrity_check: %s", result)
	}
}

// pickSession prefers the first sessions, so that the last ones have a long stretch of the log to catch up on.
func (h *history) pickSession(fits func(*session) bool) *session {
	for {
		for _, s := range h.sessions {
			if h.IntN(2) == 0 && fits(s) {
				return s
			}
		}
	}
}

func (h *history) connect() {
	const keepStatements = "?_stmt_cache_size=32"
	attached := &session{client: sqltest.Open(h.T, ":memory:"+keepStatements), name: "attached", schema: "aux"}
	h.sessions = []*session{{client: sqltest.Open(h.T, h.path+keepStatements), name: "first", schema: "main"}}
	h.on = h.sessions[0]
	h.run("PRAGMA encoding = '" + h.encoding + "'")
	h.run("PRAGMA synchronous = OFF")
	h.run("PRAGMA journal_mode = " + h.journal)
	h.run("CREATE TABLE IF NOT EXISTS parent(id INTEGER PRIMARY KEY)")
	if h.shells {
		h.sessions = append(h.sessions,
			&session{client: startLoadedShell(h.T, h.path, ".dbconfig defensive on"), name: "defensive shell", schema: "main"},
			&session{client: startShell(h.T, h.path), name: "bare shell", schema: "main", bare: true})
	}
	h.sessions = append(h.sessions, attached, &session{client: sqltest.Open(h.T, h.path+keepStatements), name: "last", schema: "main"})
	h.on = attached
	h.run("PRAGMA encoding = '" + h.encoding + "'")
	h.run("ATTACH '" + h.path + "' AS aux")
	for _, h.on = range slices.Backward(h.sessions) {
		for _, pragma := range []string{"foreign_keys = ON", "{s}.synchronous = OFF", "cache_spill = OFF", "busy_timeout = 0"} {
			h.run("PRAGMA " + pragma)
		}
	}
}

func (h *history) disconnect() {
	for _, s := range h.sessions {
		must(h, s.Close())
	}
}

func (h *history) changeTransaction() {
	depth := len(h.savepoints)
	switch dice := h.IntN(5); {
	case depth == 0 && dice == 0 && h.journal == "wal":
		h.toggleSnapshot(pick(h, h.sessions[1:]...))
	case depth == 0:
		h.run("BEGIN")
		h.savepoints = []model{h.model}
	case dice == 0:
		h.rollBack()
	case dice == 1 || dice == 2 && depth == 1:
		h.run(fmt.Sprint("SAVEPOINT s", depth))
		h.savepoints = append(h.savepoints, h.model)
	case depth == 1:
		h.commit()
	case dice == 2:
		h.run(fmt.Sprint("RELEASE s", depth-1))
		h.savepoints = h.savepoints[:depth-1]
	default:
		target := 1 + h.IntN(depth-1)
		h.run(fmt.Sprint("ROLLBACK TO s", target))
		h.model, h.savepoints = h.savepoints[target], h.savepoints[:target+1]
	}
}

func (h *history) commit() {
	h.run("COMMIT")
	h.savepoints = nil
}

func (h *history) rollBack() {
	h.attempt("ROLLBACK", "no transaction is active") // after INSERT OR ROLLBACK
	h.model, h.savepoints = h.savepoints[0], nil
}

func (h *history) toggleSnapshot(s *session) {
	if h.on = s; s.snapshot != nil {
		h.run("COMMIT")
		s.snapshot = nil
		return
	}
	h.run("BEGIN")
	h.run("SELECT count(*) FROM {s}.parent")
	s.snapshot = new(h.model)
}

func (h *history) endTransactions() {
	if h.savepoints != nil {
		h.commit()
	}
	for _, s := range h.sessions {
		if s.snapshot != nil {
			h.toggleSnapshot(s)
		}
	}
	h.on = h.sessions[0]
}

func (h *history) changeSetting() {
	h.run("PRAGMA " + pick(h, "recursive_triggers", "trusted_schema", "reverse_unordered_selects") + " = " + pick(h, "ON", "OFF"))
}

func (h *history) command(index int, command string) {
	h.run(fmt.Sprintf("INSERT INTO {s}.{x%[1]d}({x%[1]d}) VALUES ('%s')", index, command))
	h.model.mayBeStale[index], h.model.renamed[index] = false, false
}

// run runs a statement that must succeed.
func (h *history) run(template string) string {
	h.Helper()
	result, _ := h.attempt(template)
	return result
}

// attempt runs a statement that may fail with one of some messages.
func (h *history) attempt(template string, messages ...string) (result string, succeeded bool) {
	h.Helper()
	sql := h.expand(template)
	h.transcript = append(h.transcript, "/* "+h.on.name+" */ "+sql+";")
	h.total.statements++
	result, err := h.on.Try(sql)
	if err != nil {
		h.total.refused++
		h.transcript = append(h.transcript, "-- "+err.Error())
		if !containsAny(err.Error(), messages...) {
			h.fail("%v", err)
		}
	}
	return result, err == nil
}

func (h *history) fail(format string, args ...any) {
	h.Helper()
	file, err := h.on.Try(h.expand("PRAGMA {s}.quick_check"))
	h.Fatalf("%s\nquick_check: %s, %v\n%s", strings.Join(h.transcript, "\n"), file, err, fmt.Sprintf(format, args...))
}

func (h *history) freshName(prefix string) string {
	h.serial++
	return fmt.Sprint(prefix, h.serial)
}

func pick[T any](h *history, choices ...T) T { return choices[h.IntN(len(choices))] }

func containsAny(text string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
}
