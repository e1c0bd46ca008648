package conntest

import (
	"fmt"
	"strings"
	"testing"
)

func TestOneStatementHasOneSnapshot(t *testing.T) {
	const count = "threshold_count(1, 'b = 2')"
	for _, sql := range []string{
		"SELECT {count}, write(), {count}",
		"SELECT {count}, write(), bitmap_count(threshold_bitmap(1, 'b = 2'))",
		"SELECT {count}, write(), (SELECT {count})",
		"SELECT (SELECT count(*) FROM threshold(1, 'b = 2')), write(), (SELECT count(*) FROM threshold(1, 'b = 2'))",
	} {
		for _, schema := range []string{"main", "attached"} {
			onEachHost(t, func(h host) {
				path := h.newFile()
				writer := h.open(path, "PRAGMA journal_mode = WAL", table, index)
				reader := h.open(path)
				if schema == "attached" {
					reader = h.open(":memory:", fmt.Sprintf("ATTACH '%s' AS attached", path))
				}
				reader.define("write", 0, utf8, func(string) string { return writer.run("INSERT INTO t(b) VALUES (2)") })
				reader.want("2||2", strings.ReplaceAll(sql, "{count}", count))
				reader.want("3||3", strings.ReplaceAll(sql, "{count}", count))
			})
		}
	}
}

func TestTheSnapshotEndsWithTheStatement(t *testing.T) {
	onEachHost(t, func(h host) {
		path := h.newFile()
		writer, reader := h.open(path, table, index), h.open(path)
		kept := reader.prepare(counting("b = 2"))
		_, _, err := kept.step()
		h.must(err)
		writer.wantError("locked", "DELETE FROM t WHERE id = 3")
		kept.reset()
		writer.run("DELETE FROM t WHERE id = 3")
		kept.wantRows("1")
		reader.wantError("overflow", counting("b = 2")+", abs(-9223372036854775807 - 1 + 0 * random())")
		writer.run("DELETE FROM t")
		reader.run("CREATE TABLE counts AS " + counting("b = 2") + "; INSERT INTO counts " + counting("b = 2") + "; VACUUM")
		writer.want("0 0", "SELECT * FROM counts")
	})
}

func TestAPausedStatementHidesNoChangeOfTheSchema(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:", table, index)
		paused := c.prepare(counting("b = 2"))
		_, _, err := paused.step()
		h.must(err)
		c.run("ALTER TABLE t RENAME a TO c; ALTER TABLE t RENAME b TO a; ALTER TABLE t RENAME c TO b")
		c.wantAsScan("b = 2", "a = 2")
	})
}

func TestDeserializeWithTheSameSchemaVersion(t *testing.T) {
	const reordered = `CREATE TABLE t(id INTEGER PRIMARY KEY, b, a);
		INSERT INTO t(id, a, b) VALUES (1, 'X', 2), (2, 'x', 2), (3, 'y', 2);`
	const pending = "UPDATE t SET b = b"
	for name, rest := range map[string]string{"scanned": pending, "indexed": index + pending} {
		for _, schema := range []string{"main", "aux"} {
			t.Run(name+" "+schema, func(t *testing.T) {
				onEachHost(t, func(h host) {
					first, second := h.open(":memory:", table, rest), h.open(":memory:", reordered, rest)
					c := h.open(":memory:", "ATTACH ':memory:' AS aux")
					kept := c.prepare(counting("b = 2"))
					for range 2 {
						c.deserialize(schema, first)
						kept.wantRows("2")
						c.deserialize(schema, second)
						kept.wantRows("3")
					}
					c.deserialize(schema, first)
					c.want("2", counting("b = 2"))
				})
			})
		}
	}
}
