package conntest

import (
	"slices"
	"testing"
)

// request is one thing that an authorizer is asked.
type request struct {
	action        int
	first, second string
}

// isOutOfScope tells the requests whose refusal rightly changes what a query gives, or breaks SQLite's own CREATE.
func (r request) isOutOfScope() bool {
	const actionSelect, actionUpdate = 21, 23
	if r.action == actionUpdate && r.first == "sqlite_master" {
		return true
	}
	own := []string{"threshold", "match_facets", "similar", "nearest", "threshold_count"}
	return r.action == actionSelect || slices.Contains(own, r.first) || slices.Contains(own, r.second)
}

// SQLITE_IGNORE fails nothing, so each thing that the extension ever asks for is ignored in turn.
func TestEachRequestIgnored(t *testing.T) {
	questions := slices.Concat(questionsOn("lower(a) = 'x'", "b"), questionsOn("b > length(a)", "c"))
	const write = "UPDATE t SET b = 3 - b WHERE id < 3; REPLACE INTO t(id, a, b, c, u) VALUES (5, 'X', 2, 'q', 1);"
	for _, d := range []design{byRowid, byKey} {
		t.Run(d.name, func(t *testing.T) {
			onEachHost(t, func(h host) {
				path := h.newFile()
				other, c := h.openForDesign(path, "PRAGMA journal_mode = WAL", d.script()), h.openForDesign(path)
				work := func() {
					other.run(optimizeAll + write)
					c.ask(questions, isRefusal)
					for _, step := range [][2]string{{"", optimize}, {"DROP TRIGGER IF EXISTS idx_after_update;", optimizeAll}} {
						other.run(step[0] + write)
						if _, err := c.try(step[1]); err != nil && !isRefusal(err) {
							h.Errorf("%s\n%v", step[1], err)
						}
						other.run(write)
						other.wantAsScan("b = 2")
					}
				}
				var requests []request
				c.setAuthorizer(func(action int, first, second string) verdict {
					r := request{action, first, second}
					if !r.isOutOfScope() && !slices.Contains(requests, r) {
						requests = append(requests, r)
					}
					return allow
				})
				work()
				if len(requests) < 50 {
					h.Errorf("only %d requests were seen", len(requests))
				}
				for _, r := range requests {
					c.setAuthorizer(rule(ignore, r.action, r.first, r.second))
					work()
					if h.Failed() {
						h.Fatalf("the authorizer ignored %v", r)
					}
				}
			})
		})
	}
}

// Ignoring a read changes what the triggers see, on whose log all connections rely.
func TestWritesUnderAnAuthorizer(t *testing.T) {
	const writes = "INSERT INTO t(a, b) VALUES ('z', 2); REPLACE INTO t(a, b, u) VALUES ('z', 1, 1); UPDATE t SET b = 3 WHERE a = 'x'"
	onEachHost(t, func(h host) {
		for _, hidden := range []request{{actionRead, "t", "id"}, {actionRead, "t", "u"}, {actionInsert, "idx_log", ""}} {
			start := func() (other, c *conn) {
				path := h.newFile()
				return h.openForDesign(path, byRowid.script(), "UPDATE t SET u = id", optimize, matching("b = 2")), h.openForDesign(path)
			}
			other, c := start()
			c.setAuthorizerOutsideTriggers(rule(ignore, hidden.action, hidden.first, hidden.second))
			c.run(writes)
			other.wantIndexed("b = 2")

			other, c = start()
			c.setAuthorizer(rule(ignore, hidden.action, hidden.first, hidden.second))
			c.run(writes)
			if hidden.second == "id" {
				other.wantAsScan("b = 2")
				other.wantStale("without its rowid")
				other.want("1", optimizeAll)
			} else {
				// These leave no trace in the log, as the manual says.
				other.wantError("corrupt", check)
				other.run(rebuild)
			}
			other.wantIndexed("b = 2")
		}
	})
}
