package conntest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// A design is a table t and its index, whose ids are in the column id. The column c has
// a collation of the host's, so that only SQLite can compare and group its values.
type design struct{ name, columns, declared string }

var (
	byRowid     = design{"rowid", "id INTEGER PRIMARY KEY, g DEFAULT 'x'", "a, b, c, g"}
	byKey       = design{"key", "id PRIMARY KEY, g DEFAULT 'x'", "a, b, c, g, key=id"}
	withVirtual = design{"virtual", "id INTEGER PRIMARY KEY, g AS (lower(a))", "a, b, c, g"}
	designs     = []design{byRowid, byKey, withVirtual}
)

func (d design) script() string {
	return "CREATE TABLE t(a, b, c COLLATE own, u UNIQUE, " + d.columns + `);
		INSERT INTO t(id, a, b, c) VALUES (1, 'X', 1, 'p'), (2, 'x', 2, 'q'), (3, 'y', 2, 'p'), (4, 'Y', 2, 'p');
		CREATE VIRTUAL TABLE idx USING bitmap_index(t, ` + d.declared + ");"
}

// openForDesign is open for a database that has one of the designs.
func (h host) openForDesign(name string, scripts ...string) *conn {
	h.Helper()
	c := h.open(name)
	c.collate("own", strings.Compare)
	c.run(strings.Join(scripts, ";"))
	return c
}

// A question is a query of the extension, and plain SQL that answers it. The plain SQL calls
// no function of its own, which an authorizer could withhold; digest does the counting instead.
type question struct {
	sql, plain string
	digest     func(rows []string) string
}

func asListed(rows []string) string { return strings.Join(rows, " ") }

func asCount(rows []string) string { return fmt.Sprint(len(rows)) }

// asTally gives each value of a sorted list with its count.
func asTally(rows []string) string {
	var tallies []string
	for len(rows) > 0 {
		count := 1
		for count < len(rows) && rows[count] == rows[0] {
			count++
		}
		tallies = append(tallies, fmt.Sprint(rows[0], "|", count))
		rows = rows[count:]
	}
	return asListed(tallies)
}

// questionsOn puts a predicate in each place where a query takes one, and counts a column among its rows.
func questionsOn(predicate, column string) []question {
	quoted := sqltext.Literal(predicate)
	filter := sqltext.Literal(fmt.Sprintf(`{"table": "t", "filter": %q, "columns": [%q]}`, predicate, column))
	onlyFilter := sqltext.Literal(fmt.Sprintf(`{"table": "t", "filter": %q}`, predicate))
	where := " FROM t WHERE (" + predicate + ")"
	ids := "SELECT id" + where + " ORDER BY id"
	values := "SELECT " + column + where + " ORDER BY 1"
	alike := "SELECT id" + where + " AND " + column + " IN (SELECT " + column + " FROM t WHERE id IN (1, 3))"
	listed := "SELECT id" + where + " AND " + column + " IN ('p', 'x', 2)"
	coverage := `'{"measure": "coverage", ` + strings.TrimPrefix(filter, "'{")
	// A row has one value in the column, so a prototype that shares it covers the row.
	const covered = "SELECT id FROM nearest(%s, 99, %s) WHERE score = 1"
	const facets = "SELECT value, row_count FROM match_facets(%s) ORDER BY value"
	return []question{
		{matching(predicate), ids, asListed},
		{counting(predicate), "SELECT 1" + where, asCount},
		{"SELECT id FROM threshold(1, '1', " + onlyFilter + ")", ids, asListed},
		{fmt.Sprintf(facets, fmt.Sprintf(`1, %s, '{"table": "t", "columns": [%q]}'`, quoted, column)), values, asTally},
		{fmt.Sprintf(facets, "1, '1', "+filter), values, asTally},
		{"SELECT id FROM similar('[1, 3]', 1, " + filter + ")", alike + " ORDER BY id", asListed},
		{fmt.Sprintf(covered, "'[1, 3]'", coverage), alike + " AND id NOT IN (1, 3) ORDER BY id", asListed},
		{fmt.Sprintf(covered, fmt.Sprintf(`'{%q: ["p", "x", 2]}'`, column), coverage), listed + " ORDER BY id", asListed},
	}
}

// isRefusal reports whether an error blames an authorizer, or a function that the host has replaced.
func isRefusal(err error) bool {
	return err != nil && slices.ContainsFunc([]string{"authoriz", "prohibited"}, func(word string) bool { return names(err, word) })
}

// ask checks that each question has the answer of plain SQL on this connection, or an error that
// mayFail accepts. It returns how many were answered.
func (c *conn) ask(questions []question, mayFail func(error) bool) (answered int) {
	c.Helper()
	for _, q := range questions {
		got, err := c.try(q.sql)
		if err != nil && mayFail(err) {
			continue
		}
		rows, refusal := c.try(q.plain)
		// Where no row is selected, no column is read that an authorizer could deny.
		if got == "" && err == nil && mayFail(refusal) {
			continue
		}
		if want := q.digest(strings.Fields(rows)); got != want || err != nil || refusal != nil {
			c.Errorf("%s\n got: %s, %v\nwant: %s, %v", q.sql, got, err, want, refusal)
		}
		answered++
	}
	return answered
}

func never(error) bool { return false }
