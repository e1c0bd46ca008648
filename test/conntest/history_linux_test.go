package conntest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// Connections to one file draw authorizers and functions, write, roll back, empty the tables, and exchange
// changesets with a copy. After each step every connection must answer as its own plain SQL does.
func TestHistoriesOfHosts(t *testing.T) {
	const seeds, steps = 1, 120
	for _, d := range designs {
		t.Run(d.name, func(t *testing.T) {
			onEachHostWithSessions(t, func(h host) {
				seen := map[string]int{}
				for seed := range uint64(seeds) {
					newHistory(h, d, seed, seen).play(steps)
				}
				kinds := []string{"authorizer", "function", "emptied", "refused", "ok", "stale"}
				if h.canRecord(d) {
					kinds = append(kinds, "changeset")
				}
				for _, what := range kinds {
					if seen[what] < 3 {
						h.Errorf("too few of %q in %v", what, seen)
					}
				}
			})
		})
	}
}

// canRecord reports whether a session can record the design's table. That of 3.40 refuses generated columns.
func (h host) canRecord(d design) bool { return d != withVirtual || !h.isSystem() }

type history struct {
	host
	design design
	random *rand.Rand
	// plain has no authorizer and only SQLite's functions. It shares its file with the altered connections.
	plain, replica *conn
	altered        []*conn
	restricted     map[*conn]bool
	// seen counts the kinds of step and of outcome.
	seen  map[string]int
	steps []string
}

func newHistory(h host, d design, seed uint64, seen map[string]int) *history {
	path := h.newFile()
	return &history{
		host: h, design: d, random: rand.New(rand.NewPCG(seed, uint64(len(d.name)))), seen: seen, restricted: map[*conn]bool{},
		plain:   h.openForDesign(path, "PRAGMA journal_mode = WAL", d.script()),
		replica: h.openForDesign(":memory:", d.script()),
		altered: []*conn{h.openForDesign(path), h.openForDesign(path)},
	}
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func (h *history) play(steps int) {
	for range steps {
		h.step()
		for _, c := range append([]*conn{h.plain, h.replica}, h.altered...) {
			h.question(c)
		}
		state, _, _ := strings.Cut(h.plain.run(indexState), ":")
		h.seen[state]++
		if h.Failed() {
			h.Fatalf("after these steps:\n%s", strings.Join(h.steps, "\n"))
		}
	}
}

func (h *history) step() {
	number := h.random.IntN(len(h.altered))
	c := h.altered[number]
	h.steps = append(h.steps, fmt.Sprint("connection ", number, ":"))
	switch dice := h.random.IntN(40); {
	case dice < 6:
		h.restrict(c)
	case dice < 10:
		h.note("no authorizer", "")
		c.setAuthorizer(nil)
		h.restricted[c] = false
	case dice < 13:
		h.redefine(c)
	case dice < 15:
		h.empty()
	case dice < 20 && h.canRecord(h.design):
		h.exchange()
	case dice < 24:
		h.attempt(c, "BEGIN;"+h.write())
		h.question(c)
		h.attempt(c, h.command())
		// A command that failed may have ended the transaction.
		_, _ = c.try(pick(h.random, "COMMIT", "ROLLBACK"))
	case dice < 30:
		h.attempt(pick(h.random, c, h.plain), h.command())
	default:
		h.attempt(c, h.write())
	}
}

func (h *history) note(kind string, detail any) {
	h.seen[kind]++
	h.steps[len(h.steps)-1] += fmt.Sprint(" ", kind, " ", detail)
}

func (h *history) restrict(c *conn) {
	v, r := pick(h.random, deny, ignore), pick(h.random, restrictions...)
	if h.random.IntN(3) == 0 {
		r = restriction{action: actionRead, first: "t", second: pick(h.random, "a", "b", "c", "g")}
	}
	h.note("authorizer", fmt.Sprint(v, r))
	c.setAuthorizerOutsideTriggers(rule(v, r.action, r.first, r.second))
	h.restricted[c] = true
}

func (h *history) redefine(c *conn) {
	name, arity := pick(h.random, "lower", "upper", "random"), pick(h.random, 1, -1)
	meaning := constantly(pick(h.random, "x", "X", "Y"))
	switch name {
	case "lower":
		// A generated column calls it, and an index cannot tell one replacement from another.
		meaning = strings.ToUpper
	case "random":
		arity, meaning = min(arity, 0), constantly("4")
	}
	h.note("function", fmt.Sprint(name, "/", arity, " gives ", meaning("a")))
	c.define(name, arity, utf8|deterministic, meaning)
}

func (h *history) empty() {
	tables := pick(h.random, "t idx_log", "idx_log t", "idx_log", "t idx_meta idx_data idx_log")
	h.note("emptied", tables)
	for table := range strings.FieldsSeq(tables) {
		h.plain.run("DELETE FROM " + table)
	}
}

func (h *history) exchange() {
	from, to := h.plain, h.replica
	if h.random.IntN(2) == 0 {
		from, to = to, from
	}
	script := h.write() + pick(h.random, "", optimize, rebuild, optimizeAll) + h.write()
	if from.sendChanges(func() { from.run(script) }, to, pick(h.random, omitChange, replaceRow)) {
		h.note("changeset", script)
	} else {
		h.Errorf("a changeset was not applied: %s", script)
	}
}

func (h *history) write() string {
	row := func() string {
		return fmt.Sprintf("(%d, '%s', %d, '%s', %d)", h.random.IntN(12), pick(h.random, "x", "X", "y", "Y"),
			h.random.IntN(4), pick(h.random, "p", "q"), h.random.IntN(30))
	}
	switch h.random.IntN(6) {
	case 0:
		return fmt.Sprintf("DELETE FROM t WHERE id = %d;", h.random.IntN(12))
	case 1:
		return fmt.Sprintf("UPDATE t SET a = 'X', b = %d WHERE id %% 4 = %d;", h.random.IntN(4), h.random.IntN(4))
	}
	return "REPLACE INTO t(id, a, b, c, u) VALUES " + row() + ", " + row() + ";"
}

func (h *history) command() string { return pick(h.random, optimize, rebuild, optimizeAll) }

// attempt runs a script, which only an authorizer may stop.
func (h *history) attempt(c *conn, script string) {
	_, err := c.try(script)
	h.note("run", fmt.Sprint(script, " gave ", err))
	if err != nil && (!h.restricted[c] || !isRefusal(err)) {
		h.Errorf("%s\n%v", script, err)
	}
}

func (h *history) question(c *conn) {
	predicate := pick(h.random, "b = 2", "b IS NULL", "lower(a) = 'x'", "upper(a) = 'X'", "a LIKE 'y' OR b < 1",
		"g = 'x'", "c = 'p'", "upper(a) > b || c")
	questions := questionsOn(predicate, pick(h.random, "a", "b", "c", "g"))
	mayFail := never
	if h.restricted[c] {
		mayFail = isRefusal
	}
	h.seen["refused"] += len(questions) - c.ask(questions, mayFail)
}
