package conntest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// rule returns an authorizer that gives one verdict on one thing. An empty name stands for any.
func rule(v verdict, action int, first, second string) authorizer {
	return func(asked int, askedFirst, askedSecond string) verdict {
		if asked == action && (first == "" || strings.EqualFold(first, askedFirst)) && (second == "" || strings.EqualFold(second, askedSecond)) {
			return v
		}
		return allow
	}
}

const (
	keyedIndex = "CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, key=k);"
	keyedTable = `CREATE TABLE t(id INTEGER PRIMARY KEY, a, b, k AS (id) STORED);
		INSERT INTO t VALUES (1, 'X', 1), (2, 'x', 2), (3, 'y', 2);`
	someWrites = "UPDATE t SET b = 3 - b WHERE id < 3; INSERT INTO t(a, b) VALUES ('X', 2), ('y', 1);"
)

var everyWayToAsk = []string{"a = 'x'", "b = 2", "b IS NULL", "lower(a) = 'x'", "a LIKE 'x'", "a = 'y' AND b = 1", "a > b", "lower('X') = 'x'"}

// restriction is something that an authorizer withholds, and a word by which an error must name it.
type restriction struct {
	action              int
	first, second, word string
}

var restrictions = []restriction{
	{actionRead, "t", "b", "t.b"},
	{actionRead, "idx_log", "", "idx_log"},
	{actionRead, "idx_log", "id", "idx_log.id"},
	{actionRead, "idx_log", "token", "idx_log.token"},
	{actionRead, "idx_log", "rowid", "idx_log"},
	{actionRead, "idx_meta", "", "idx_meta"},
	{actionRead, "idx_data", "block", "idx_data.block"},
	{actionRead, "sqlite_master", "sql", "sqlite_master.sql"},
	{actionRead, "quorum_internal_values", "", "quorum_internal_values"},
	{actionRead, "quorum_internal_anchor", "", "quorum_internal_anchor"},
	{actionFunction, "", "lower", "lower"},
	{actionFunction, "", "like", "like"},
	{actionFunction, "", "max", "max"},
	{actionFunction, "", "random", "random"},
	{actionFunction, "", "count", "count"},
	{actionFunction, "", "typeof", "typeof"},
	{actionPragma, "", "", "PRAGMA"},
	{actionPragma, "index_list", "", "index_list"},
	{actionPragma, "function_list", "", "function_list"},
	{actionPragma, "read_uncommitted", "", "read_uncommitted"},
	{actionInsert, "idx_data", "", "idx_data"},
	{actionInsert, "idx_meta", "", "idx_meta"},
	{actionInsert, "idx_log", "", "idx_log"},
}

// wantScanOrRefusal is wantAsScan, but accepts an error that names what is withheld.
func (c *conn) wantScanOrRefusal(word string, predicates ...string) {
	c.Helper()
	for _, predicate := range predicates {
		if _, err := c.try(matching(predicate)); err == nil || !names(err, word) {
			c.wantAsScan(predicate)
		}
	}
}

func names(err error, word string) bool {
	message := strings.ToLower(err.Error())
	return strings.Contains(message, strings.ToLower(word)) && !strings.Contains(message, "corrupt")
}

func TestAnAuthorizerAffectsOnlyItsConnection(t *testing.T) {
	for design, script := range map[string]string{"rowid": table + index, "key": keyedTable + keyedIndex} {
		for v, verb := range map[verdict]string{deny: "deny", ignore: "ignore"} {
			for _, r := range restrictions {
				t.Run(fmt.Sprint(design, " ", verb, " ", r), func(t *testing.T) {
					onEachHost(t, func(h host) { testRestriction(h, script, v, r) })
				})
			}
		}
	}
}

func testRestriction(h host, script string, v verdict, r restriction) {
	path := h.newFile()
	other, c := h.open(path, script), h.open(path)
	other.wantIndexed("b = 2", "lower(a) = 'x'")
	c.setAuthorizer(rule(v, r.action, r.first, r.second))
	for _, command := range []string{"SELECT * FROM bitmap_index_status", optimize, rebuild, check, "SELECT quorum_optimize()"} {
		other.run(someWrites)
		c.wantScanOrRefusal(r.word, everyWayToAsk...)
		if _, err := c.try(command); err != nil && !names(err, r.word) {
			c.Errorf("%s\ngot %v, want it to name %s", command, err, r.word)
		}
		other.wantIndexed(everyWayToAsk[:5]...)
		other.run(check)
	}
	c.setAuthorizer(nil)
	c.wantAsScan(everyWayToAsk...)
	c.wantIndexed("b = 2")
}

func TestAHiddenColumnIsNotRevealed(t *testing.T) {
	for _, shortNames := range []string{"ON", "OFF"} {
		onEachHost(t, func(h host) {
			c := h.open(":memory:", "PRAGMA short_column_names = "+shortNames, table, index)
			c.wantIndexed(everyWayToAsk[:5]...)
			c.want("2 3", "SELECT id FROM similar(3, 1)")
			// Later calls of nearest find the prototype's values in the cache.
			for range 3 {
				c.want("2", "SELECT id FROM nearest(3, 5)")
			}

			c.setAuthorizer(rule(ignore, actionRead, "t", "b"))
			c.wantAsScan(everyWayToAsk...)
			c.ask(slices.Concat(questionsOn("b = 2", "a"), questionsOn("b IS NULL", "b")), never)
			c.want("3", "SELECT id FROM similar(3, 1)")
			c.want("", "SELECT id FROM nearest(3, 5)")
			c.want("NULL|3", "SELECT value, row_count FROM idx WHERE column_name = 'b'")
			c.want("", "SELECT id FROM fuzzy('b', '2', 0)")
			c.want("stale: the connection's authorizer must allow reading t.b", "SELECT state FROM bitmap_index_status")
			c.wantError("must allow reading t.b", "CREATE VIRTUAL TABLE second USING bitmap_index(t)")

			c.setAuthorizer(rule(deny, actionRead, "t", "b"))
			c.wantAsScan(everyWayToAsk...)
			for _, sql := range []string{
				"SELECT value FROM idx", "SELECT * FROM similar(3, 1)", "SELECT * FROM nearest(3, 5)", "SELECT * FROM fuzzy('b', '2', 0)",
				"SELECT * FROM match_facets(0, 'a = 1')", `SELECT * FROM threshold(0, 'a = 1', '{"filter": "b = 2"}')`,
			} {
				c.wantError("access to t.b is prohibited", sql)
			}
			c.run("CREATE VIRTUAL TABLE only_a USING bitmap_index(t, a)")
			c.want("index", `SELECT access FROM threshold_explain(1, 'a = 1', '{"table": "only_a"}')`)
		})
	}
}

// Hosts switch an authorizer by a flag of their own, and SQLite then compiles nothing anew.
func TestAnAuthorizerThatChangesItsMind(t *testing.T) {
	for _, r := range []restriction{{actionRead, "t", "b", ""}, {actionFunction, "", "lower", ""}} {
		onEachHost(t, func(h host) {
			path := h.newFile()
			other, c := h.open(path, table, index), h.open(path)
			current := allow
			c.setAuthorizer(func(action int, first, second string) verdict {
				return rule(current, r.action, r.first, r.second)(action, first, second)
			})
			c.wantIndexed("b = 2", "lower(a) = 'x'")
			for _, current = range []verdict{ignore, allow} {
				other.run(someWrites)
				c.run(matching("b = 2") + ";" + matching("lower(a) = 'y'") + "; SELECT * FROM similar(1, 1)")
				other.wantIndexed("b = 2", "lower(a) = 'y'")
			}
			c.wantIndexed("b = 2", "lower(a) = 'y'")
		})
	}
}

func TestAnAuthorizerOnHas(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", `CREATE TABLE t(id INTEGER PRIMARY KEY, tags); INSERT INTO t(tags) VALUES ('[1]'), ('[2]');
			CREATE VIRTUAL TABLE idx USING bitmap_index(t, tags SET)`)
		for _, v := range []verdict{allow, ignore, deny, allow} {
			c.setAuthorizer(rule(v, actionFunction, "", "has"))
			c.wantAsScan("has(tags, 1)", "NOT has(tags, 1)")
		}
	})
}

func TestQueriesNeedOnlyTheFunctionsOfTheLog(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index, someWrites)
		c.setAuthorizer(func(action int, first, second string) verdict {
			if second == "random" || second == "total_changes" {
				return allow
			}
			return rule(deny, actionFunction, "", "")(action, first, second)
		})
		c.wantIndexed("b = 2")
	})
}

func TestWhatTheManualSaysToAllowIsEnough(t *testing.T) {
	allowed := map[int][]string{
		actionPragma: strings.Fields(`table_info table_xinfo table_list index_list index_info index_xinfo function_list
			schema_version read_uncommitted database_list query_only`),
		// The last three are this test's own.
		actionFunction: strings.Fields("count typeof random total_changes min row_number dense_rank lower threshold_count quorum_optimize"),
	}
	onEachHost(t, func(h host) {
		for _, d := range designs {
			c := h.openForDesign(":memory:", d.script())
			c.setAuthorizerOutsideTriggers(func(action int, first, second string) verdict {
				if action == actionFunction {
					first = second
				}
				if names, listed := allowed[action]; listed && !slices.Contains(names, first) {
					return deny
				}
				return allow
			})
			for _, step := range []string{"UPDATE t SET b = 3 - b", optimizeAll, rebuild + check} {
				c.run(step)
				c.wantIndexed("b = 2", "lower(a) = 'x'")
				c.ask(questionsOn("b = 2", "c"), never)
			}
		}
	})
}
