package faulttest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// predicate is a condition, and the same in plain SQL if it needs the extension.
type predicate struct{ text, plain string }

var (
	hasTag          = predicate{"has(tags, 2)", "instr(tags, '2') > 0"}
	hasWord         = predicate{"has(words, 'q', '|')", "instr(words, 'q') > 0"}
	plainPredicates = []predicate{
		{text: "{a} = 1"}, {text: "{a} >= 2"}, {text: "{a} IS NULL"}, {text: "{a} IN (0, 3, 'z')"}, {text: "typeof({a}) = 'real'"},
		{text: "{b} = 'x'"}, {text: "{b} GLOB 'X'"}, {text: "NOT {b} < 'y'"}, {text: "p = 1"}, {text: "p > 1"},
	}
)

// check compares one index with plain SQL, in the state of the database that a session sees.
func (h *history) check(s *session, index int) {
	h.Helper()
	defer func(on *session, m model) { h.on, h.model = on, m }(h.on, h.model)
	switch {
	case s.snapshot != nil:
		h.model = *s.snapshot
	case h.savepoints != nil && s != h.on:
		h.model = h.savepoints[0]
	}
	h.on = s
	h.total.checks++
	// Asking the same again after a write is what finds a cache that holds on too long.
	if h.questions[index] == nil || h.IntN(32) == 0 {
		h.questions[index] = h.drawPredicates(index)
	}
	h.compare(h.counts(index, "{s}.", h.questions[index]))
	state := h.run("SELECT state FROM bitmap_index_status WHERE name = " + h.literal(fmt.Sprint("x", index)))
	if state != "ok" {
		h.total.staleChecks++
		// Under key=, the triggers cannot always name the ids that a write changes.
		excused := h.indexes[index].key != "" && containsAny(state, "a REPLACE deleted rows", "a write to the key was cut short")
		if !excused && !h.model.mayBeStale[index] {
			h.fail("the state is %q", state)
		}
		if h.IntN(4) == 0 && h.savepoints == nil && s.snapshot == nil {
			h.command(index, "optimize")
		}
		return
	}
	switch dice := h.IntN(32); {
	case dice < 4:
		h.compare(h.bitmaps(index))
	case dice < 6 && strings.Contains(h.indexes[index].arguments, "QGRAM"):
		h.compare(h.gram(index))
	case dice == 6 && h.savepoints == nil && s.snapshot == nil:
		h.run(fmt.Sprintf("INSERT INTO {s}.{x%[1]d}({x%[1]d}) VALUES ('integrity-check')", index))
	}
}

func (h *history) compare(indexed, plain string) {
	h.Helper()
	if h.run("SELECT "+indexed+" IS "+plain) != "1" {
		h.fail("index: %.2000s\nplain: %.2000s", h.run("SELECT "+indexed), h.run("SELECT "+plain))
	}
}

// drawPredicates returns one on each of the columns that writes change most, and one more.
func (h *history) drawPredicates(index int) []predicate {
	return []predicate{
		pick(h, plainPredicates[:5]...), pick(h, plainPredicates[5:8]...),
		pick(h, slices.Concat(plainPredicates[8:], h.indexes[index].sets)...),
	}
}

// counts returns two expressions that list every id with the number of some predicates that it meets.
func (h *history) counts(index int, qualifier string, predicates []predicate) (indexed, plain string) {
	var arguments, sum []string
	for _, p := range predicates {
		if p.plain == "" {
			p.plain = p.text
		}
		arguments, sum = append(arguments, sqltext.Literal(h.expand(p.text))), append(sum, "max(("+p.plain+") IS TRUE)")
	}
	return listed("SELECT id || ':' || matches AS item FROM at_most(3, " + strings.Join(arguments, ", ") + ", " + h.option(index) + ")"),
		listed("SELECT ident || ':' || (" + strings.Join(sum, " + ") + ") AS item FROM " + h.rows(index, qualifier) + " GROUP BY ident ORDER BY ident")
}

// bitmaps returns two expressions that list each value of a column with each of its ids.
func (h *history) bitmaps(index int) (indexed, plain string) {
	role := pick(h, "a", "b")
	return listed(fmt.Sprintf("SELECT quote(value) || ':' || e.id AS item FROM {s}.{x%d}, bitmap_each(bitmap) e WHERE column_name = %s ORDER BY 1",
			index, h.literal(role))),
		listed("SELECT DISTINCT quote({" + role + "}) || ':' || ident AS item FROM " + h.rows(index, "{s}.") + " ORDER BY 1")
}

// gram returns two expressions that list the ids that have a q-gram.
func (h *history) gram(index int) (indexed, plain string) {
	gram := pick(h, "'an'", "'na'", "'né'")
	return listed(fmt.Sprintf("SELECT e.id AS item FROM {s}.{x%d}, bitmap_each(bitmap) e WHERE column_name = 'name' AND value = %s", index, gram)),
		listed("SELECT DISTINCT ident AS item FROM " + h.rows(index, "{s}.") + " WHERE instr(lower(name), " + gram + ") ORDER BY 1")
}

func listed(query string) string { return "(SELECT group_concat(item, ' ') FROM (" + query + "))" }

// rows returns the table with each row's id as ident.
func (h *history) rows(index int, qualifier string) string {
	return "(SELECT CAST(" + h.idOf(index) + " AS INTEGER) AS ident, * FROM " + qualifier + "{t} WHERE ident IS NOT NULL)"
}

func (h *history) idOf(index int) string {
	if key := h.indexes[index].key; key != "" {
		return key
	}
	return "rowid"
}

func (h *history) option(index int) string {
	return `'{"table": "` + h.model.names[fmt.Sprint("x", index)] + `"}'`
}

func (h *history) literal(role string) string { return sqltext.Literal(h.model.names[role]) }
