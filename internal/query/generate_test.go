package query_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// mixedColumns has every affinity under every built-in collation that matters to it. The last is not indexed.
var mixedColumns = []string{
	"i INTEGER", "r REAL", "n NUMERIC", "t TEXT", "b BLOB", "u",
	"tn TEXT COLLATE NOCASE", "tr TEXT COLLATE RTRIM", "un COLLATE NOCASE", "ur COLLATE RTRIM", "nn NUMERIC COLLATE NOCASE",
	"g TEXT AS (i || '')", "plain",
}

var mixedLiterals = []string{
	"NULL", "0", "1", "-1", "2", "10", "1.0", "1.5", "-0.0", "0.1", "1e2", "100", "007", "0x10", "16", "9e999",
	"9007199254740993", "9007199254740992.0", "9223372036854775807", "-9223372036854775808", "9223372036854775808",
	"''", "' '", "'a'", "'A'", "'a '", "'ab'", "'B'", "'_'", "'é'", "'É'", "'Ā'", "'😀'", "'ｚ'", "'it''s'",
	"'1'", "'1.0'", "' 1'", "'1 '", "'01'", "'1e2'", "'+1'", "'1.5'", "'10'", "'2'", "'1x'", "'2024-05-01'", "'-'",
	"x''", "x'00'", "x'6100'", "x'3100'",
}

// storedOnly are values that no literal can spell.
var storedOnly = []string{"'a' || char(0) || 'b'", "'A' || char(0) || 'c'"}

type generator struct{ *rand.Rand }

func newGenerator(seed int) generator { return generator{rand.New(rand.NewPCG(uint64(seed), 4))} }

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g generator) literal() string { return g.pick(mixedLiterals...) }

func (g generator) column() string {
	name, _, _ := strings.Cut(g.pick(mixedColumns...), " ")
	return name
}

func mixedNames(keep func(definition string) bool) string {
	var names []string
	for _, definition := range mixedColumns {
		if name, _, _ := strings.Cut(definition, " "); keep(definition) {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// insert writes rows into the table mixed, some over earlier ones, at ids that are near, far apart and negative.
func (g generator) insert(db *sqltest.DB, rows int) {
	names := mixedNames(func(definition string) bool { return !strings.Contains(definition, " AS ") })
	for range rows {
		values := []string{fmt.Sprint(int64(g.IntN(150)) + []int64{0, 0, 65500, -70, 1 << 40}[g.IntN(5)])}
		for range len(mixedColumns) - 1 {
			values = append(values, g.pick(append(storedOnly, mixedLiterals...)...))
		}
		db.Run("REPLACE INTO mixed(rowid, " + names + ") VALUES (" + strings.Join(values, ", ") + ")")
	}
}

// mixedTable returns an indexed table of mixed types, with changes pending.
func (g generator) mixedTable(t testing.TB, encoding string) *sqltest.DB {
	db := sqltest.Memory(t, "PRAGMA encoding = '"+encoding+"'", "CREATE TABLE mixed("+strings.Join(mixedColumns, ", ")+")")
	g.insert(db, 200)
	db.Run("CREATE VIRTUAL TABLE idx USING bitmap_index(mixed, " + mixedNames(func(d string) bool { return d != "plain" }) + ")")
	g.insert(db, 20)
	db.Run("DELETE FROM mixed WHERE rowid % 17 = 0")
	return db
}

func (g generator) onColumn(c string) string {
	op := g.pick("=", "==", "!=", "<>", "<", "<=", ">", ">=", "IS", "IS NOT", "IS DISTINCT FROM", "IS NOT DISTINCT FROM")
	not := g.pick("", "NOT ")
	switch g.IntN(16) {
	case 0:
		return g.literal() + " " + op + " " + c
	case 1:
		list := make([]string, g.IntN(4))
		for i := range list {
			list[i] = g.literal()
		}
		return c + " " + not + "IN (" + strings.Join(list, ", ") + ")"
	case 2:
		return c + " " + not + "BETWEEN " + g.literal() + " AND " + g.literal()
	case 3:
		return c + g.pick(" ISNULL", " NOTNULL", " NOT NULL", " IS TRUE", " IS NOT FALSE", "")
	case 4:
		return c + " " + not + g.pick("LIKE 'a%'", "LIKE '1_0'", "GLOB '[A-Z]*'", `LIKE '\_' ESCAPE '\'`)
	case 5:
		return fmt.Sprintf(g.pick("typeof(%s) = 'real'", "length(%s) > 1", "upper(%s) = 'A'", "hex(%s) LIKE '3%%'",
			"coalesce(%s, 1) = 1", "%s + 1 > 2", "-%s < 0", "CAST(%s AS INTEGER) = 1", "%s || '' = '1'", "%s & 1"), c)
	case 6:
		return c + " " + op + " " + g.literal() + " COLLATE " + g.pick("BINARY", "NOCASE", "RTRIM")
	case 7:
		return g.pick("+"+c, "("+c+")", "mixed."+c, `main.mixed."`+c+`"`, "["+c+"]", c+" COLLATE NOCASE") + " " + op + " " + g.literal()
	case 8:
		return "CASE " + c + " WHEN " + g.literal() + " THEN 1 WHEN " + g.literal() + " THEN NULL ELSE " + g.pick("0", "1") + " END"
	default:
		return c + " " + op + " " + g.literal()
	}
}

// predicate returns an expression, most of whose parts are on the column c.
func (g generator) predicate(c string, depth int) string {
	if g.IntN(3) == 0 {
		c = g.column()
	}
	switch choice := g.IntN(20); {
	case depth > 0 && choice < 3:
		return fmt.Sprintf(g.pick("NOT %s", "NOT (%s)", "(%s)"), g.predicate(c, depth-1))
	case depth > 0 && choice < 9:
		return fmt.Sprintf(g.pick("%s AND %s", "%s OR %s", "(%s) AND (%s)", "(%s) OR (%s)", "(%s) = (%s)"),
			g.predicate(c, depth-1), g.predicate(c, depth-1))
	case choice == 19:
		return g.pick("1", "0", "NULL", "TRUE", "2 > 1", "rowid % 3 = 0", c+" = "+g.column(), "("+c+", i) > (1, 1)")
	default:
		return g.onColumn(c)
	}
}
