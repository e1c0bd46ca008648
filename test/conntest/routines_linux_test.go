package conntest

import (
	"fmt"
	"strings"
	"testing"
)

func constantly(text string) func(string) string { return func(string) string { return text } }

func TestEachConnectionHasItsOwnFunctions(t *testing.T) {
	// Each is asked before and after the change, or only after it; the last two need a scan and no column.
	asked := []string{"lower(a) = 'x'", "coalesce(a, 'q') = 'x'", "a LIKE 'x'", "lower(a) = 'x' || substr(b, 9)", "lower('X') = 'x'"}
	later := []string{"lower(a) = 'y'", "coalesce(a, 'q') = 'y'", "a LIKE 'y'"}
	for _, f := range []struct {
		name            string
		arity, encoding int
	}{
		{"lower", 1, utf8}, {"lower", -1, utf8}, {"lower", 1, utf16LE}, {"lower", -1, utf16LE},
		{"coalesce", 2, utf8}, {"coalesce", -1, utf8}, {"like", -1, utf8},
	} {
		t.Run(fmt.Sprint(f), func(t *testing.T) {
			onEachHost(t, func(h host) {
				path := h.newFile()
				c, other := h.open(path, table, index), h.open(path)
				c.wantAsScan(asked...)
				c.ask(questionsOn(asked[0], "b"), never)
				c.define(f.name, f.arity, f.encoding|deterministic, constantly("y"))
				for _, each := range []*conn{c, other, c} {
					each.wantIndexed(later...)
					each.wantAsScan(asked...)
					each.ask(questionsOn(asked[0], "b"), never)
				}
				// This one wins over the first, where that takes any number of arguments or another encoding.
				c.define("lower", 1, utf8|deterministic, constantly("x"))
				c.wantAsScan(asked...)
				c.wantAsScan(later...)
			})
		})
	}
}

func TestAKeptStatementSeesAnAddedFunction(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index)
		kept := c.prepare(counting("lower(a) = 'x'"))
		kept.wantRows("2")
		c.define("lower", -1, utf8|deterministic, constantly("x"))
		kept.wantRows("3")
	})
}

func TestAHostsOwnHas(t *testing.T) {
	for encoding, flag := range map[string]int{"UTF-8": utf8, "UTF-16le": utf16LE} {
		onEachHost(t, func(h host) {
			c := h.open(":memory:", "PRAGMA encoding = '"+encoding+"'", `CREATE TABLE t(id INTEGER PRIMARY KEY, tags);
				INSERT INTO t(tags) VALUES ('[1]'), ('[2]'); CREATE VIRTUAL TABLE idx USING bitmap_index(t, tags SET)`)
			c.wantIndexed("has(tags, 1)")
			c.define("has", 2, flag|deterministic, constantly("1"))
			c.want("1 2", matching("has(tags, 1)"))
		})
	}
}

func TestReplacedCollations(t *testing.T) {
	nocase := func(text string) string {
		return strings.Map(func(r rune) rune {
			if 'A' <= r && r <= 'Z' {
				return r + 'a' - 'A'
			}
			return r
		}, text)
	}
	rtrim := func(cut string) func(string) string {
		return func(text string) string { return strings.TrimRight(text, cut) }
	}
	for _, replacement := range []struct {
		name, alike string
		keyOf       func(string) string
	}{
		{"RTRIM", "ab\n", rtrim(" \r\n")},
		{"RTRIM", "ab\t", rtrim(" \t")},
		{"RTRIM", "ab\u00a0", rtrim(" \u00a0")},
		{"RTRIM", "ab.", rtrim(" .")},
		{"RTRIM", " ab", func(text string) string { return strings.Trim(text, " ") }},
		{"NOCASE", "a-b", func(text string) string { return nocase(strings.ReplaceAll(text, "-", "")) }},
		{"NOCASE", "AB ", func(text string) string { return nocase(rtrim(" ")(text)) }},
		{"BINARY", "AB", nocase},
	} {
		t.Run(fmt.Sprintf("%s %q", replacement.name, replacement.alike), func(t *testing.T) {
			onEachHost(t, func(h host) {
				path := h.newFile()
				other := h.open(path, fmt.Sprintf("CREATE TABLE t(id INTEGER PRIMARY KEY, a COLLATE %s); INSERT INTO t(a) VALUES ('ab'), ('%s')",
					replacement.name, replacement.alike), index)
				c := h.open(path)
				c.wantIndexed("a = 'ab'")
				c.collate(replacement.name, func(a, b string) int { return strings.Compare(replacement.keyOf(a), replacement.keyOf(b)) })
				c.want("1 2", matching("a = 'ab'"))
				c.want("1 2", "SELECT id FROM similar(1, 1)")
				c.want("2", "SELECT row_count FROM match_facets(0, 'a = 1')")
				c.want("1 2", `SELECT id FROM threshold(0, 'a = 1', '{"filter": {"column": "a", "value": "ab"}}')`)
				other.want("1 1", "SELECT row_count FROM match_facets(0, 'a = 1')")
				for _, each := range []*conn{c, other} {
					each.wantIndexed("a = 'ab'", "a > 'ab'", "+a = 'ab'")
				}
			})
		})
	}
}

func TestLimitsAndDigitsStayWithTheirConnection(t *testing.T) {
	onEachHost(t, func(h host) {
		path := h.newFile()
		c, other := h.open(path, table, "INSERT INTO t(a) VALUES (0.1 + 0.2)", index), h.open(path)
		predicates := []string{"a LIKE '%%%%x'", "printf('%20000s', a) IS NULL", "a || '' = '0.3'"}
		c.wantIndexed(predicates...)
		c.setLimit(limitLikePattern, 2)
		c.setLimit(limitLength, 10_000)
		if h.isLinked() {
			c.setRealDigits(15)
		}
		c.wantAsScan(predicates...)
		other.wantIndexed(predicates...)
	})
}

func TestAReplacedFunctionBehindAVirtualColumn(t *testing.T) {
	onEachHost(t, func(h host) {
		for _, columns := range []string{"g AS (lower(a))", "between_them AS (lower(a)), g AS (between_them)"} {
			for _, arity := range []int{1, -1} {
				for _, before := range []string{"", "DELETE FROM idx_meta; DELETE FROM idx_data"} {
					path := h.newFile()
					other := h.openForDesign(path, design{"", "id INTEGER PRIMARY KEY, " + columns, "a, g"}.script(), before)
					c, questions := h.openForDesign(path), questionsOn("g = 'x'", "g")
					c.ask(questions, never)
					c.define("lower", arity, utf8|deterministic, strings.ToUpper)
					for _, step := range []string{"", "DELETE FROM t;" + optimizeAll, "INSERT INTO t(a) VALUES ('x')", optimizeAll} {
						c.run(step)
						c.ask(questions, never)
						other.ask(questions, never)
					}
					c.wantIndexed("g = 'X'")
				}
			}
		}
	})
}

// The extension's own statements call a few functions, where only SQLite can compare the values.
func TestReplacedFunctionsThatTheExtensionCalls(t *testing.T) {
	onEachHost(t, func(h host) {
		for name, arity := range map[string]int{"min": 1, "count": 1, "row_number": 0, "dense_rank": 0, "typeof": 1, "sum": 1, "length": 1} {
			for _, d := range designs {
				c := h.openForDesign(":memory:", d.script())
				const bytes = "SELECT bytes FROM bitmap_index_status"
				stored := c.run(bytes)
				c.define(name, arity, utf8|deterministic, constantly("9"))
				namesIt := func(err error) bool { return names(err, name+"(") }
				c.ask(questionsOn("b = 2", "b"), never)
				c.ask(questionsOn("b = 2", "c"), namesIt)
				c.ask([]question{{bytes, "SELECT " + stored, asListed}}, namesIt)
			}
		}
	})
}

func TestTextKeysUnderAReplacedBinary(t *testing.T) {
	onEachHost(t, func(h host) {
		path := h.newFile()
		other := h.open(path, `CREATE TABLE t(id TEXT, b); INSERT INTO t VALUES ('B', 1), ('a', 1), ('b', 2);
			CREATE VIRTUAL TABLE idx USING bitmap_index(t, b, key=id)`)
		c := h.open(path)
		c.collate("BINARY", func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) })
		for _, step := range []string{"", "INSERT INTO t VALUES ('C', 2), ('c', 2), ('A', 2), ('D', 2)", optimize, rebuild} {
			c.run(step)
			for _, predicate := range []string{"b = 1", "b = 2", "b > length(id)"} {
				other.wantAsScan(predicate)
				c.want(other.run(matching(predicate)), matching(predicate))
			}
		}
	})
}
