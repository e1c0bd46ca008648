package conntest

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

const (
	optimizeAll = "SELECT quorum_optimize();"
	indexState  = "SELECT state FROM bitmap_index_status;"
	objectNames = "SELECT name FROM sqlite_schema ORDER BY name;"
)

func (c *conn) wantStale(reason string) {
	c.Helper()
	if got := c.run(indexState); !strings.HasPrefix(got, "stale: ") || !strings.Contains(got, reason) {
		c.Errorf("the state is %q, want stale with %q", got, reason)
	}
}

func TestColumnRenamedAndThenItsTableRebuilt(t *testing.T) {
	const (
		rename  = "ALTER TABLE t RENAME b TO c;"
		migrate = `CREATE TABLE copy(id INTEGER PRIMARY KEY, added, a, c); INSERT INTO copy SELECT id, NULL, a, c FROM t;
			DROP TABLE t; ALTER TABLE copy RENAME TO t;`
		similar = "SELECT id, matches FROM similar(2, 1) ORDER BY id;"
		cure    = "DROP TABLE `idx`; CREATE VIRTUAL TABLE `idx` USING bitmap_index("
		named   = "CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b);"
	)
	onEachHost(t, func(h host) {
		for _, steps := range []string{index + rename, named + rename + optimizeAll, named + rename + optimize} {
			c := h.open(":memory:", table, steps, migrate)
			c.want("2|2 3|1", similar)
			c.want("1", optimizeAll)
			c.want("2|2 3|1 ok", similar+indexState)
			c.wantIndexed("c = 2")
		}
		for _, declared := range []string{"a, b", "a, b SET('|')", "a, key=b"} {
			c := h.open(":memory:", table, "CREATE VIRTUAL TABLE idx USING bitmap_index(t, "+declared+")", rename, migrate)
			c.wantStale(`no column "b"`)
			for _, sql := range []string{similar, `SELECT * FROM similar(2, 1, '{"columns": ["a", "c"]}')`, "SELECT * FROM idx", rebuild, optimize, optimizeAll} {
				c.wantError(cure, sql)
			}
			c.want("2|2 3|1", "DROP TABLE idx; CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, c);"+similar)
		}
	})
}

func TestEmptiedTables(t *testing.T) {
	onEachHost(t, func(h host) {
		for _, tables := range []string{"t idx_log", "idx_log t", "t idx idx_meta idx_data idx_log", "idx_data idx_log idx_meta t"} {
			empty := "DELETE FROM " + strings.ReplaceAll(tables, " ", "; DELETE FROM ") + ";"
			for _, before := range []string{"", "UPDATE t SET b = 2;"} {
				path := h.newFile()
				c, other := h.open(path, table, index, before, matching("b = 2")), h.open(path, matching("b = 2"))
				c.run("BEGIN;" + empty + matching("b = 2") + "; ROLLBACK")
				c.wantIndexed("b = 2")
				for range 2 {
					h.open(path).run(empty)
					c.want("", matching("b = 2"))
					c.wantStale("emptied")
					c.run("INSERT INTO t VALUES (9, 'z', 2)")
					c.want("9", matching("b = 2"))
					other.want("9", matching("b = 2"))
				}
				c.want("1", optimizeAll)
				other.wantIndexed("b = 2")
			}
		}
	})
}

func TestSeededRandom(t *testing.T) {
	onEachHost(t, func(h host) {
		for _, arity := range []int{0, -1} {
			drawn := 0
			seeded := func(path string) *conn {
				c := h.open(path)
				c.define("random", arity, utf8, func(string) string {
					drawn++
					return strconv.Itoa(drawn)
				})
				return c
			}
			insert := func(c *conn, b string) {
				drawn = 0
				c.run("INSERT INTO t(b) VALUES (" + b + ")")
				c.wantIndexed("b = 7", "b = 8")
			}
			path := h.newFile()
			original := h.open(path, table, index)

			// A rollback frees the log's positions, for the same connection and for another.
			first, second := seeded(path), seeded(path)
			first.run("BEGIN")
			insert(first, "7")
			first.run("ROLLBACK")
			second.run("BEGIN")
			insert(second, "8")
			second.run("ROLLBACK")
			second.run("BEGIN")
			insert(second, "7")
			second.run("ROLLBACK")
			insert(seeded(path), "8")
			first.wantIndexed("b = 7", "b = 8")

			// Copies of one database have one root.
			for _, b := range []string{"7", "8"} {
				c := seeded(":memory:")
				c.deserialize("main", original)
				insert(c, b)
			}
		}
	})
}

// With this pragma SQLite renames a table in no trigger's body, and a trigger can look up a conflict only by the table's name.
func TestLegacyRename(t *testing.T) {
	const rename = "ALTER TABLE t RENAME TO former; " + optimizeAll + "PRAGMA legacy_alter_table = ON; ALTER TABLE former RENAME TO t;"
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index, rename, "INSERT INTO t(b) VALUES (2)")
		c.wantIndexed("b = 2")

		for _, repair := range []string{optimizeAll, optimize, rebuild} {
			c = h.open(":memory:", table, "CREATE UNIQUE INDEX un ON t(a);", index, rename)
			c.wantStale("no longer fits")
			c.wantAsScan("b = 2")
			c.run(repair + "REPLACE INTO t(a, b) VALUES ('x', 3)")
			c.wantIndexed("b = 2")
		}
	})
}

func TestCreateTakesOverACopiedSchema(t *testing.T) {
	const ordinary = "SELECT sql || ';' FROM sqlite_schema WHERE sql NOT LIKE 'CREATE VIRTUAL%' AND "
	onEachHost(t, func(h host) {
		original := h.open(":memory:", table, "CREATE UNIQUE INDEX un ON t(a);", index)
		bareTable := original.run(ordinary + "name IN ('t', 'un')")
		for _, schema := range []string{
			original.run(ordinary + "name IN ('t', 'un', 'idx_log')"),
			original.run(ordinary + "type IN ('table', 'index') ORDER BY type DESC, name"),
			original.run(ordinary + "1"),
			// This is format 1, as a tool spells it.
			bareTable + `CREATE TABLE "idx_log" ("seq" integer PRIMARY KEY AUTOINCREMENT NOT NULL, "id" blob, "event" integer,
				"token" integer DEFAULT (random())); CREATE INDEX "quorum_pin_1" ON "t" ("a", "b") WHERE 0;`,
		} {
			c := h.open(":memory:", schema, index, "INSERT INTO t(a, b) VALUES (1, 2), (2, 2); REPLACE INTO t(a, b) VALUES (1, 3); VACUUM")
			c.wantIndexed("b = 2")
			c.run(optimizeAll + "DELETE FROM t WHERE a = 2")
			c.wantIndexed("b = 2")
			c.want("t un", "DROP TABLE idx; SELECT name FROM sqlite_schema WHERE name != 'sqlite_sequence' ORDER BY name")
		}
		for _, own := range []string{
			original.run(ordinary+"name = 'idx_log'") + "INSERT INTO idx_log(id) VALUES (1)",
			"CREATE TABLE idx_log(id, event, token)",
			"CREATE TABLE idx_log(id INTEGER PRIMARY KEY, event, token DEFAULT (random()))",
			"CREATE TABLE idx_data(id, payload)",
			"CREATE VIEW idx_seal AS SELECT 'mine' AS pin",
			"CREATE TRIGGER idx_after_insert AFTER INSERT ON t BEGIN SELECT 1; END",
		} {
			h.open(":memory:", bareTable, own).wantError("the index needs the name", index)
		}
	})
}

// These are the limits that SQLite recommends for untrusted input.
func (c *conn) setTightLimits() {
	const column, exprDepth, compoundSelect, functionArg, variableNumber, triggerDepth = 2, 3, 4, 6, 9, 10
	for limit, most := range map[int]int{column: 100, exprDepth: 10, compoundSelect: 3, functionArg: 8, variableNumber: 10, triggerDepth: 10} {
		c.setLimit(limit, most)
	}
}

func TestTriggersParseUnderTightLimits(t *testing.T) {
	var names, definitions []string
	for i := range 30 {
		names = append(names, fmt.Sprint("u", i))
		definitions = append(definitions, fmt.Sprint("u", i, " NOT NULL DEFAULT (1 + 1)"))
	}
	uniques := []string{"(" + strings.Join(names[:9], ", ") + ")", "(" + strings.Join(names, ", ") + ")"}
	for depth := range 7 {
		sum := "a" + strings.Repeat(" + 1", depth)
		uniques = append(uniques, "("+sum+" + 1 + 1 + 1, u0)", "(a, u0) WHERE "+sum+" NOT IN (5)", "(abs("+sum+") COLLATE NOCASE, u0) ")
	}
	onEachHost(t, func(h host) {
		for _, unique := range uniques {
			path := h.newFile()
			h.open(path, "PRAGMA synchronous = OFF; CREATE TABLE t(id INTEGER PRIMARY KEY, a, b, "+strings.Join(definitions, ", ")+");",
				"CREATE UNIQUE INDEX un ON t"+unique, "INSERT INTO t(a, b) VALUES (1, 1); CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b)")
			c := h.open(path)
			c.setTightLimits()
			c.run("PRAGMA synchronous = OFF; REPLACE INTO t(a, b, u0, u1) VALUES (1, 2, NULL, 2); UPDATE t SET b = 3; REPLACE INTO t(a, b) VALUES (1, 4)")
			c.wantIndexed("b > 0")
			c.want("1", optimizeAll)
			c.run(rebuild + check)
		}
	})
}

func TestConflictsAreLookedUpInTheUniqueIndex(t *testing.T) {
	onEachHost(t, func(h host) {
		for _, unique := range []string{"(a, b)", "(a COLLATE NOCASE, b DESC)", "(lower(a), b % 10)", "(b, a) WHERE b > 0"} {
			c := h.open(":memory:", table, "DELETE FROM t WHERE id = 1; CREATE UNIQUE INDEX un ON t"+unique, index)
			if program := c.run("EXPLAIN INSERT INTO t(a, b) VALUES ('x', 2)"); strings.Count(program, "|SeekGE|") != 1 {
				h.Errorf("with UNIQUE%s the trigger does not seek: %s", unique, program)
			}
		}
	})
}

func TestDropColumnNamesTheBitmapIndex(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index)
		c.wantError("quorum_pin_of_bitmap_index_idx after drop column", "ALTER TABLE t DROP b")
		c.want("1", "ALTER TABLE idx RENAME TO search;"+optimizeAll)
		c.wantError("quorum_pin_of_bitmap_index_search after drop column", "ALTER TABLE t DROP b")

		// The old name of a renamed index is free, though its pin still has it.
		c.run("ALTER TABLE search RENAME TO idx; CREATE VIRTUAL TABLE search USING bitmap_index(t, a)")
		c.want("1 0", optimizeAll+optimizeAll)
		c.want("t", "DROP TABLE idx; DROP TABLE search; ALTER TABLE t DROP b;"+objectNames)
	})
}
