package conntest

import (
	"fmt"
	"testing"
)

// Each way to store the set of 1 and "é", and then each way to store the empty set.
var (
	spellingsOfASet = []string{`'[1, "é"]'`, `CAST('[1, "é"]' AS BLOB)`, `x'5b312c22c3a9225d'`, `x'5b133127c3a9'`}
	emptySets       = []string{"NULL", "''", "x''", "'null'", "' null '", "CAST('null' AS BLOB)", "x'00'", "'[]'", "x'0b'"}
)

func TestEverySpellingOfASet(t *testing.T) {
	for _, encoding := range []string{"UTF-8", "UTF-16le", "UTF-16be"} {
		t.Run(encoding, func(t *testing.T) {
			onEachHost(t, func(h host) {
				c := h.open(":memory:", "PRAGMA encoding = '"+encoding+"'; CREATE TABLE t(id INTEGER PRIMARY KEY, tags, filled)")
				for filled, spellings := range [][]string{emptySets, spellingsOfASet} {
					for _, set := range spellings {
						c.run(fmt.Sprintf("INSERT INTO t(tags, filled) VALUES (%s, %d)", set, filled))
					}
				}
				for _, step := range []string{
					"CREATE VIRTUAL TABLE idx USING bitmap_index(t, tags SET)",
					"INSERT INTO t(tags, filled) SELECT tags, filled FROM t",
					optimize,
				} {
					c.run(step)
					filled := c.run("SELECT id FROM t WHERE filled")
					c.want(filled, matching("has(tags, 1)"))
					c.want(filled, matching("has(tags, 'é')"))
					c.want(filled, "SELECT id FROM similar((SELECT max(id) FROM t), 2)")
					c.want(filled, `SELECT id FROM similar((SELECT max(id) FROM t), 2, '{"algorithm": "scan"}')`)
					c.wantIndexed("has(tags, 1)", "NOT has(tags, 'é')", "has(tags, 'null')")
					c.want("1 é", "SELECT value FROM idx")
					c.run(check)
				}
			})
		})
	}
}

func TestOtherJSONIsNoSet(t *testing.T) {
	onEachHost(t, func(h host) {
		c := h.open(":memory:")
		for _, other := range []string{"7", "'7'", `'"null"'`, "'{}'", "x'0c'", "x'1331'", "x'ff'", "CAST('a|b' AS BLOB)"} {
			c.wantError("not a JSON array", "SELECT has("+other+", 1)")
		}
	})
}
