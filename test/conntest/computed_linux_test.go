package conntest

import (
	"testing"
)

// Each design has an index whose values SQLite computes from the real in x, and a predicate on each way to print it.
var printedReals = []struct{ columns, declared, short, long string }{
	{"x, g TEXT AS (x)", "g", "g = '0.3'", "g = '0.30000000000000004'"},
	{"x, g AS (length(x))", "g", "g = 3", "g > 3"},
	{"x, g TEXT AS (x) STORED", "g", "g = '0.3'", "g = '0.30000000000000004'"},
	{"x", "x SET('|')", "has(x, '0.3', '|')", "has(x, '0.30000000000000004', '|')"},
	{"x REAL", "x SET('|')", "has(x, '0.3', '|')", "has(x, '0.30000000000000004', '|')"},
}

func withRealsIn(columns, declared string) string {
	return "CREATE TABLE t(id INTEGER PRIMARY KEY, " + columns + "); INSERT INTO t(x) VALUES (0.1 + 0.2), ('0.3');" +
		"CREATE VIRTUAL TABLE idx USING bitmap_index(t, " + declared + ");"
}

// onBothHosts runs a test with each copy of SQLite as the first, and the other as the second.
func onBothHosts(t *testing.T, test func(first, second host)) {
	if !findLibraries()[1] {
		t.Skip("the system has no libsqlite3.so.0")
	}
	onEachHost(t, func(h host) { test(h, host{h.T, 1 - h.library}) })
}

func TestValuesThatAnotherSQLiteComputed(t *testing.T) {
	onBothHosts(t, func(first, second host) {
		for _, design := range printedReals {
			path := first.newFile()
			writer, reader := first.open(path, withRealsIn(design.columns, design.declared)), second.open(path)
			wantBothAsScan := func() {
				writer.wantAsScan(design.short, design.long)
				reader.wantAsScan(design.short, design.long)
			}
			wantBothAsScan()

			// Pending rows are not shared either.
			writer.run("DELETE FROM t WHERE id = 1;" + optimize + "INSERT INTO t(x) VALUES (0.1 + 0.2)")
			wantBothAsScan()

			reader.want("1", optimizeAll)
			reader.wantIndexed(design.short, design.long)
			wantBothAsScan()
		}
	})
}

func TestGramsOfARealThatAnotherSQLitePrinted(t *testing.T) {
	onBothHosts(t, func(first, second host) {
		path := first.newFile()
		first.open(path, withRealsIn("x", "x QGRAM(2)"))
		reader := second.open(path)
		reader.want(reader.run("SELECT id FROM t WHERE CAST(x AS TEXT) = '0.3'"), "SELECT id FROM fuzzy('x', '0.3', 0) ORDER BY id")
	})
}

func TestAnotherSQLiteUsesAnIndexThatItAgreesWith(t *testing.T) {
	onBothHosts(t, func(first, second host) {
		for _, design := range printedReals {
			path := first.newFile()
			first.open(path, withRealsIn(design.columns, design.declared), "DELETE FROM t WHERE id = 1;"+optimize)
			second.open(path).wantIndexed(design.short, design.long)
		}
	})
}

func TestDigitsOfRealsChangedOnOneConnection(t *testing.T) {
	onEachHost(t, func(h host) {
		if !h.isLinked() {
			h.Skip("the setting is newer than the system's library may be")
		}
		for _, design := range printedReals {
			for _, pending := range []string{"", "DELETE FROM t;" + optimize + "INSERT INTO t(x) VALUES (0.1 + 0.2)"} {
				path := h.newFile()
				c, other := h.open(path, withRealsIn(design.columns, design.declared), pending), h.open(path)
				for _, digits := range []int{17, 15, 17} {
					c.setRealDigits(digits)
					c.wantAsScan(design.short, design.long)
					other.wantIndexed(design.short, design.long)
				}
			}
		}
	})
}
