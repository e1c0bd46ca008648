package faulttest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// design is what stays the same through a history.
type design struct {
	primaryKey, options, keyType, uniqueU, onDelete, storage string
	encoding, journal                                        string
	typeOfA, typeOfB                                         string
	indexes                                                  []indexDesign
	// A calm history changes its schema and optimizes seldom, so that its log grows long.
	calm                   bool
	wideIDs, shells, large bool
	// keys are the text and blobs that the key column takes, and integerKeys tells that it takes integers too.
	keys        []string
	integerKeys bool
	// longValues fill a page each, so that a few rows have ranks and sizes. A crowded table has several pages of ids.
	longValues, crowded bool
	segmentRows         int64
}

type indexDesign struct {
	arguments, key string
	// sets are predicates on columns that not every index has.
	sets []predicate
}

// model is what a history expects of the database. It is copied at each savepoint, so its map is never changed in place.
type model struct {
	names          map[string]string
	addedColumns   int
	uniques        [len(uniqueDesigns)]bool
	needsExtension bool
	mayBeStale     [maxIndexes]bool
	// renamed tells that the names in an index's root are out of date.
	renamed [maxIndexes]bool
}

const maxIndexes = 3

var (
	rowidIndexes = []indexDesign{
		{arguments: "{t}"},
		{"{t}, {a}, {b}, p, g, tags SET, words SET('|'), name QGRAM(2)", "", []predicate{hasTag, hasWord}},
	}
	keyedIndexes = []indexDesign{
		{"{t}, {a}, {b}, p, tags SET, name QGRAM(2), key={k}", "{k}", []predicate{hasTag}},
		{"{t}, {a}, {b}, p, words SET('|'), key=g", "g", []predicate{hasWord}},
		{"{t}, {a}, {b}, p, key=w", "w", nil},
		{"{t}, key=id", "id", nil},
	}
)

// Some of these keys are equal under NOCASE or RTRIM, and UTF-8 and UTF-16 put the last four texts in three orders.
var (
	textKeys       = []string{"'a'", "'A'", "'a '", "'b'", "''", "'3x'", "'é'", "'ā'", "'ｱ'", "'😀'"}
	blobKeys       = []string{"x''", "x'00'", "x'33'", "x'61'", "x'6100'", "x'ff'"}
	numberLikeKeys = []string{"'03'", "'3 '", "'3.0'", "'1e1'"}
)

var uniqueDesigns = [...]string{
	"({u})", "({u} DESC, {b})", "(v COLLATE NOCASE)", "(w, {u})", "({u}) WHERE {a} > 1", "({u} % 11)", "(lower(v), {u} / 8)",
	"(g)", "(g, v)", "(id % 7 + {u})", "({u} + 1) WHERE {b} = 'x'", "({u} > '9', w)", "({k}, {u})",
	"({k})", "({k} COLLATE BINARY, p)",
}

func (h *history) draw(seed int, large bool) {
	h.design = design{
		primaryKey: pick(h, "INTEGER PRIMARY KEY", "INTEGER PRIMARY KEY", "INTEGER PRIMARY KEY AUTOINCREMENT", "INT", "INT PRIMARY KEY"),
		keyType:    pick(h, "INTEGER", "TEXT", "", "", "REAL", "TEXT COLLATE NOCASE", "COLLATE NOCASE", "TEXT COLLATE RTRIM"),
		typeOfA:    pick(h, "", "", "", "NUMERIC", "REAL", "COLLATE NOCASE"),
		typeOfB:    pick(h, "TEXT COLLATE NOCASE", "TEXT COLLATE NOCASE", "TEXT COLLATE RTRIM", "TEXT"),
		uniqueU:    pick(h, "", "", "", "UNIQUE", "UNIQUE ON CONFLICT REPLACE"),
		onDelete:   pick(h, "CASCADE", "SET NULL"),
		storage:    pick(h, "VIRTUAL", "STORED"),
		encoding:   pick(h, "UTF-8", "UTF-8", "UTF-8", "UTF-16le", "UTF-16be"),
		journal:    pick(h, "wal", "wal", "delete"),
		shells:     seed%16 == 0, large: large, calm: !large && seed%3 != 0,
	}
	h.wideIDs = h.IntN(3) == 0 && !strings.Contains(h.primaryKey, "AUTO")
	h.indexes = []indexDesign{pick(h, rowidIndexes...)}
	if h.IntN(6) == 0 {
		h.primaryKey, h.options, h.indexes = "INT PRIMARY KEY", "WITHOUT ROWID", []indexDesign{pick(h, keyedIndexes...)}
	}
	if large {
		h.indexes = []indexDesign{pick(h, indexDesign{arguments: "{t}, {a}, {b}, p"}, indexDesign{"{t}, {a}, {b}, p, key=w", "w", nil})}
		h.options, h.segmentRows, h.integerKeys = "", bitmapindex.MaxSegmentRows, true
		return
	}
	h.keys = pick(h, nil, textKeys, blobKeys, slices.Concat(textKeys, blobKeys), slices.Concat(textKeys, blobKeys, numberLikeKeys))
	h.integerKeys = h.keys == nil || h.IntN(4) > 0
	h.longValues, h.crowded = h.IntN(3) == 0, seed%25 == 7
	h.segmentRows = pick[int64](h, 1, 2, 3, 4, 7, 7, 16, bitmapindex.MaxSegmentRows)
	if h.crowded {
		h.segmentRows = pick[int64](h, 70, 257, bitmapindex.MaxSegmentRows)
	}
	for range pick(h, 0, 1, 1, 2) {
		h.indexes = append(h.indexes, pick(h, keyedIndexes[0], keyedIndexes[0], pick(h, keyedIndexes...), pick(h, keyedIndexes...), h.indexes[0]))
	}
}

func newModel() model {
	m := model{names: map[string]string{}}
	for _, name := range []string{"t", "a", "b", "k", "u", "x0", "x1", "x2"} {
		m.names[name] = name
	}
	return m
}

func (h *history) create() {
	h.run("INSERT INTO parent VALUES (0), (1), (2), (3)")
	h.createTable("{t}")
	if h.large {
		h.run(`WITH RECURSIVE n(i) AS (SELECT 32768 UNION ALL SELECT iif(i = 98303, 131072, i + 1) FROM n WHERE i < 131100)
			INSERT INTO t({row}, a, b, v, w) SELECT i, i % 5, char(119 + i % 3), i, i FROM n`)
		h.run("CREATE INDEX by_w ON t(w)")
	}
	if h.crowded {
		h.run(`WITH RECURSIVE n(i) AS (SELECT 100 UNION ALL SELECT i + 1 FROM n WHERE i < 400)
			INSERT INTO t({row}, name, a, b, k, v, w, p) SELECT i * i, substr('bananarene', 1 + i % 7, i % 6),
				 iif(i % 9, i % 5, i / 4.0), char(119 + i % 3),
				CASE i % 8 WHEN 0 THEN -i * 99991 WHEN 1 THEN CAST('b' || i AS BLOB) ELSE 'key ' || i END, i, i * 65537, i % 4 FROM n`)
	}
	for range h.IntN(3) {
		h.toggleUnique(h.IntN(len(uniqueDesigns)))
	}
	// A trigger that is older than the index's fires after them.
	for range h.IntN(3) {
		h.addUserTrigger(plainActions)
	}
	for range h.IntN(20) {
		h.write()
	}
	for i := range h.indexes {
		h.createIndex(i)
	}
	h.indexed = true
}

func (h *history) createTable(name string) {
	added := ""
	for i := range h.model.addedColumns {
		added += fmt.Sprintf(", added%d DEFAULT 1", i)
	}
	h.run(fmt.Sprintf(`CREATE TABLE {s}.%s(id %s, {a} %s, {b} %s, tags TEXT, words TEXT, name TEXT, {k} %s, {u} INT %s,
		v TEXT NOT NULL DEFAULT 'v0', w INT NOT NULL DEFAULT (1 + 1), p INT REFERENCES parent ON DELETE %s ON UPDATE CASCADE,
		g AS ({u} %% 13) %s%s) %s`, name, h.primaryKey, h.typeOfA, h.typeOfB, h.keyType, h.uniqueU, h.onDelete, h.storage, added, h.options))
}

func (h *history) createIndex(i int) {
	// The index takes these over, and then has the tables of format 1.
	if h.indexed && h.IntN(4) == 0 {
		h.run("CREATE TABLE " + h.ownTable(i, "_data") + "(id INTEGER PRIMARY KEY, block BLOB)")
		h.run("CREATE TABLE " + h.ownTable(i, "_log") + "(seq INTEGER PRIMARY KEY, id, event INTEGER, token INTEGER DEFAULT (random()))")
	}
	h.run(fmt.Sprintf("CREATE VIRTUAL TABLE {s}.{x%d} USING bitmap_index(%s)", i, h.indexes[i].arguments))
	h.model.mayBeStale[i], h.model.renamed[i] = false, false
}

func (m *model) rename(role, name string) {
	m.names = maps.Clone(m.names)
	m.names[role] = name
}

// expand fills in {s}, the session's schema; {row}, what tells rows apart; and each object's present name.
func (h *history) expand(template string) string {
	var sql strings.Builder
	for {
		before, rest, found := strings.Cut(template, "{")
		if sql.WriteString(before); !found {
			return sql.String()
		}
		role, after, _ := strings.Cut(rest, "}")
		switch name, known := h.model.names[role]; {
		case known:
			sql.WriteString(sqltext.Name(name))
		case role == "s":
			sql.WriteString(h.on.schema)
		case role == "row" && h.options == "":
			sql.WriteString("rowid")
		case role == "row":
			sql.WriteString("id")
		default:
			sql.WriteByte('{')
			after = rest
		}
		template = after
	}
}
