package faulttest

import (
	"fmt"
	"maps"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// design is what stays the same through a history.
type design struct {
	primaryKey, options, keyType, uniqueU, onDelete, storage string
	encoding, journal                                        string
	indexes                                                  []indexDesign
	// A calm history changes its schema and optimizes seldom, so that its log grows long.
	calm                   bool
	wideIDs, shells, large bool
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

var uniqueDesigns = [...]string{
	"({u})", "({u} DESC, {b})", "(v COLLATE NOCASE)", "(w, {u})", "({u}) WHERE {a} > 1", "({u} % 11)", "(lower(v), {u} / 8)",
	"(g)", "(g, v)", "(id % 7 + {u})", "({u} + 1) WHERE {b} = 'x'", "({u} > '9', w)", "({k}, {u})",
}

func (h *history) draw(seed int, large bool) {
	h.design = design{
		primaryKey: pick(h, "INTEGER PRIMARY KEY", "INTEGER PRIMARY KEY", "INTEGER PRIMARY KEY AUTOINCREMENT", "INT", "INT PRIMARY KEY"),
		keyType:    pick(h, "INTEGER", "TEXT", "", "REAL"),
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
		h.options = ""
		return
	}
	for range h.IntN(maxIndexes) {
		h.indexes = append(h.indexes, pick(h, pick(h, keyedIndexes...), pick(h, keyedIndexes...), h.indexes[0]))
	}
}

func (h *history) create() {
	h.model.names = map[string]string{}
	for _, name := range []string{"t", "a", "b", "k", "u", "x0", "x1", "x2"} {
		h.model.names[name] = name
	}
	h.run("INSERT INTO parent VALUES (0), (1), (2), (3)")
	h.createTable("{t}")
	if h.large {
		h.run(`WITH RECURSIVE n(i) AS (SELECT 32768 UNION ALL SELECT iif(i = 98303, 131072, i + 1) FROM n WHERE i < 131100)
			INSERT INTO t({row}, a, b, v, w) SELECT i, i % 5, char(119 + i % 3), i, i FROM n`)
		h.run("CREATE INDEX by_w ON t(w)")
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
	h.run(fmt.Sprintf(`CREATE TABLE {s}.%s(id %s, {a}, {b} TEXT COLLATE NOCASE, tags TEXT, words TEXT, name TEXT, {k} %s, {u} INT %s,
		v TEXT NOT NULL DEFAULT 'v0', w INT NOT NULL DEFAULT (1 + 1), p INT REFERENCES parent ON DELETE %s ON UPDATE CASCADE,
		g AS ({u} %% 13) %s%s) %s`, name, h.primaryKey, h.keyType, h.uniqueU, h.onDelete, h.storage, added, h.options))
}

func (h *history) createIndex(i int) {
	// The index takes these over, and then has the tables of format 1.
	if h.IntN(4) == 0 {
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
