package conntest

import (
	"path/filepath"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

const (
	table = `CREATE TABLE t(id INTEGER PRIMARY KEY, a, b);
		INSERT INTO t VALUES (1, 'X', 1), (2, 'x', 2), (3, 'y', 2);`
	index    = "CREATE VIRTUAL TABLE idx USING bitmap_index(t);"
	optimize = "INSERT INTO idx(idx) VALUES ('optimize');"
	rebuild  = "INSERT INTO idx(idx) VALUES ('rebuild');"
	check    = "INSERT INTO idx(idx) VALUES ('integrity-check');"
)

func (h host) newFile() string { return filepath.Join(h.TempDir(), "test.db") }

func matching(predicate string) string {
	return "SELECT id FROM threshold(1, " + sqltext.Literal(predicate) + `, '{"table": "t"}')`
}

func counting(predicate string) string {
	return "SELECT threshold_count(1, " + sqltext.Literal(predicate) + `, '{"table": "t"}')`
}

// wantAsScan checks that each predicate gives the rows of plain SQL on this connection, or fails if that does.
func (c *conn) wantAsScan(predicates ...string) {
	c.Helper()
	for _, predicate := range predicates {
		want, refusal := c.try("SELECT id FROM t WHERE " + predicate + " ORDER BY id")
		got, err := c.try(matching(predicate))
		if got != want || (err == nil) != (refusal == nil) {
			c.Errorf("%s\n got: %s, %v\nwant: %s, %v", predicate, got, err, want, refusal)
		}
	}
}

// wantIndexed is wantAsScan for predicates that the index must answer.
func (c *conn) wantIndexed(predicates ...string) {
	c.Helper()
	c.wantAsScan(predicates...)
	for _, predicate := range predicates {
		c.want("index", "SELECT access FROM threshold_explain(1, "+sqltext.Literal(predicate)+`, '{"table": "t"}')`)
	}
}
