package faulttest

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// predicate is a condition, and the same in plain SQL if it needs the extension.
type predicate struct{ text, plain string }

var (
	hasTag          = predicate{"has(tags, 2)", "instr(tags, '2]') > 0"}
	hasWord         = predicate{"has(words, 'q', '|')", "instr(words, 'q') > 0"}
	plainPredicates = []predicate{
		{text: "{a} = 1"}, {text: "{a} >= 2"}, {text: "{a} IS NULL"}, {text: "{a} IN (0, 3, 'z')"}, {text: "typeof({a}) = 'real'"},
		{text: "{b} = 'x'"}, {text: "{b} GLOB 'X'"}, {text: "NOT {b} < 'y'"}, {text: "p = 1"}, {text: "p > 1"},
	}
)

// met is 1 for a group of rows of which any meets the predicate, and else 0.
func (p predicate) met() string {
	if p.plain == "" {
		return "max((" + p.text + ") IS TRUE)"
	}
	return "max((" + p.plain + ") IS TRUE)"
}

// question is a call on one index. Each method that takes one returns two expressions
// that must be equal: the first asks the index, and the second is plain SQL.
type question struct {
	index              int
	predicates, filter []predicate
	// top is 0 for none.
	top int
	// identity is the column that names the rows: id or quorum_key.
	identity string
}

// drawQuestion has a predicate on each of the columns that writes change most, and one more.
func (h *history) drawQuestion(index int) *question {
	onA := func() predicate { return pick(h, pick(h, plainPredicates[:5]...), h.drawRange("{a}")) }
	onB := func() predicate { return pick(h, pick(h, plainPredicates[5:8]...), h.drawRange("{b}")) }
	other := func() predicate { return pick(h, slices.Concat(plainPredicates[8:], h.indexes[index].sets)...) }
	q := &question{index: index, predicates: []predicate{onA(), onB(), other()}, identity: h.identity()}
	// Either would hide some rows, and most questions should show a fault in any.
	for range pick(h, 0, 0, 0, 0, 0, 0, 1, 2) {
		q.filter = append(q.filter, pick(h, onA, onB, other)())
	}
	if h.IntN(6) == 0 {
		q.top = 1 + h.IntN(8)
	}
	return q
}

func (h *history) drawRange(column string) predicate {
	bound := func() string {
		switch dice := h.IntN(16); {
		case dice == 0:
			return "NULL"
		case dice < 8 && h.longValues:
			return pick(h, h.longValue(), "'m2'", "'X3'", "'x1'")
		}
		return pick(h, mixedValues...)
	}
	column += pick(h, "", "", "", "", "", " COLLATE BINARY", " COLLATE NOCASE", " COLLATE RTRIM")
	comparison := column + pick(h, " < ", " <= ", " > ", " >= ", " != ", " IS NOT ") + bound()
	between := column + pick(h, " BETWEEN ", " BETWEEN ", " NOT BETWEEN ") + bound() + " AND " + bound()
	return predicate{text: pick(h, comparison, comparison, between, "NOT "+comparison, bound()+" < "+column)}
}

// identity returns a column of a row set that may be read.
func (h *history) identity() string {
	if slices.Contains(h.keys, numberLikeKeys[0]) {
		return "quorum_key"
	}
	return pick(h, "id", "quorum_key")
}

// arguments returns the predicates and the options of a call, which may take more members.
func (h *history) arguments(q *question, members ...string) string {
	var arguments []string
	for _, p := range q.predicates {
		arguments = append(arguments, sqltext.Literal(h.expand(p.text)))
	}
	return strings.Join(arguments, ", ") + ", " + h.optionsOf(q, members...)
}

func (h *history) optionsOf(q *question, members ...string) string {
	var conditions []string
	for _, p := range q.filter {
		conditions = append(conditions, h.expand(p.text))
	}
	if conditions != nil {
		list, err := json.Marshal(conditions)
		must(h, err)
		members = append(members, `"filter": `+string(list))
	}
	if q.top > 0 {
		members = append(members, fmt.Sprint(`"top": `, q.top))
	}
	return h.option(q.index, members...)
}

func (h *history) option(index int, members ...string) string {
	members = append(members, `"table": "`+h.model.names[fmt.Sprint("x", index)]+`"`)
	return sqltext.Literal("{" + strings.Join(members, ", ") + "}")
}

// counted returns a table of the ids that meet at least so many predicates: ident, named as q.identity does, and matches.
func (h *history) counted(q *question, qualifier string, least int) string {
	var sum []string
	for _, p := range q.predicates {
		sum = append(sum, p.met())
	}
	return h.scored(q, qualifier, strings.Join(sum, " + "), least)
}

// scored is counted for any aggregate of an id's rows.
func (h *history) scored(q *question, qualifier, matches string, least int) string {
	named := "ident"
	if key := h.indexes[q.index].key; key != "" && q.identity == "quorum_key" {
		named = fmt.Sprintf("iif(max(typeof(%s) = 'integer'), ident, min(%[1]s COLLATE BINARY)) COLLATE BINARY", key)
	}
	having := fmt.Sprint("matches >= ", least)
	for _, p := range q.filter {
		having += " AND " + p.met()
	}
	table := fmt.Sprintf("(SELECT ident, %s AS named, %s AS matches FROM %s GROUP BY ident HAVING %s)", named, matches, h.rows(q.index, qualifier), having)
	if q.top == 0 {
		return table
	}
	return fmt.Sprintf("(SELECT * FROM (SELECT *, rank() OVER (ORDER BY matches DESC) AS place FROM %s) WHERE place <= %d)", table, q.top)
}

// counts lists every id with the number of predicates that it meets.
func (h *history) counts(q *question, qualifier string) (indexed, plain string) {
	return listed(withMatches(q.identity) + "at_most(3, " + h.arguments(q) + ") ORDER BY " + q.identity),
		listed(withMatches("named") + h.counted(q, qualifier, 0) + " ORDER BY named")
}

func withMatches(identity string) string {
	return "SELECT quote(" + identity + ") || ':' || matches AS item FROM "
}

func (h *history) ranked(q *question) (indexed, plain string) {
	least, limit := h.IntN(3), pick(h, " LIMIT 1", " LIMIT 5", " LIMIT -1")
	return listed(fmt.Sprintf("%sthreshold(%d, %s) ORDER BY matches DESC, %s%s", withMatches(q.identity), least, h.arguments(q), q.identity, limit)),
		listed(withMatches("named") + h.counted(q, "{s}.", least) + " ORDER BY matches DESC, named" + limit)
}

// lookedUp asks for one row. Neither side converts the key that is wanted, unless it is compared with id.
func (h *history) lookedUp(q *question) (indexed, plain string) {
	q.identity = "quorum_key"
	wanted := h.someKey(q.index)
	return listed(withMatches(q.identity) + "threshold(1, " + h.arguments(q) + ") WHERE quorum_key = " + wanted),
		listed(withMatches("named") + h.counted(q, "{s}.", 1) + " WHERE named = " + wanted)
}

// someKey returns an expression for a key that the table has, or NULL.
func (h *history) someKey(index int) string {
	return fmt.Sprintf("(SELECT +%s FROM {s}.{t} ORDER BY {row} LIMIT 1 OFFSET %d)", h.keyOf(index), h.IntN(8))
}

func (h *history) histogram(q *question) (indexed, plain string) {
	q.top = 0
	return listed("SELECT matches || ':' || row_count AS item FROM match_histogram("+h.arguments(q)+")") + " || threshold_count(2, " + h.arguments(q) + ")",
		listed("SELECT matches || ':' || count(*) AS item FROM "+h.counted(q, "{s}.", 0)+" GROUP BY matches ORDER BY matches") +
			" || (SELECT count(*) FROM " + h.counted(q, "{s}.", 2) + ")"
}

// facets spells a value so that it does not matter which of the equal ones stands for them.
func (h *history) facets(q *question) (indexed, plain string) {
	arguments := h.arguments(q, `"columns": ["`+h.model.names["b"]+`"]`)
	return listed("SELECT quote(lower(rtrim(value))) || ':' || row_count AS item FROM match_facets(1, " + arguments + ") ORDER BY 1"),
		listed("SELECT quote(lower(rtrim({b}))) || ':' || count(DISTINCT ident) AS item FROM " + h.rows(q.index, "{s}.") +
			" WHERE ident IN (SELECT ident FROM " + h.counted(q, "{s}.", 1) + ") GROUP BY {b} ORDER BY 1")
}

func (h *history) similar(q *question) (indexed, plain string) {
	prototype := h.someKey(q.index)
	return listed(withMatches(q.identity) + "similar(" + prototype + ", 1, " + h.optionsOf(q, h.comparedColumns()) + ") ORDER BY " + q.identity),
		listed(withMatches("named") + h.scored(q, "{s}.", h.shared(q.index, prototype), 1) + " ORDER BY named")
}

// nearest takes the measure whose score is the share of an id's own values, which the index has from its sizes.
func (h *history) nearest(q *question) (indexed, plain string) {
	q.top, q.identity = 0, "quorum_key"
	prototype := h.someKey(q.index)
	options := h.optionsOf(q, h.comparedColumns(), `"measure": "coverage"`)
	score := "1.0 * (" + h.shared(q.index, prototype) + ") / (count(DISTINCT {a}) + count(DISTINCT {b}) + count(DISTINCT p))"
	return listed("SELECT quote(id) || ':' || score AS item FROM nearest(" + prototype + ", 6, " + options + ")"),
		listed(withMatches("named") + h.scored(q, "{s}.", score, 0) +
			" WHERE matches > 0 AND ident IS NOT " + idOf(prototype) + " ORDER BY matches DESC, named LIMIT 6")
}

func (h *history) comparedColumns() string {
	return fmt.Sprintf(`"columns": [%q, %q, "p"]`, h.model.names["a"], h.model.names["b"])
}

// shared returns an aggregate: how many values an id's rows share with those of a prototype, in the compared columns.
func (h *history) shared(index int, prototype string) string {
	var counts []string
	for _, column := range []string{"{a}", "{b}", "p"} {
		counts = append(counts, fmt.Sprintf("count(DISTINCT %s) FILTER (WHERE %[1]s IN (SELECT %[1]s FROM %s WHERE ident = %s))",
			column, h.rows(index, "{s}."), idOf(prototype)))
	}
	return strings.Join(counts, " + ")
}

// withBitmaps passes one bitmap in and takes another out. Only integer ids meet the first, and so are in the second.
func (h *history) withBitmaps(q *question) (indexed, plain string) {
	q.predicates, q.top = q.predicates[:1], 0
	var ids []string
	for range 30 {
		ids = append(ids, fmt.Sprint(h.id()))
	}
	list := strings.Join(ids, ", ")
	return listed("SELECT id AS item FROM bitmap_each(threshold_bitmap(2, bitmap_from_json('[" + list + "]'), " + h.arguments(q) + "))"),
		listed("SELECT ident AS item FROM " + h.counted(q, "{s}.", 1) + " WHERE +ident IN (" + list + ") ORDER BY 1")
}

// byScan is for the calls that are too long to say in plain SQL, and so compares them with the extension's own scan.
func (h *history) byScan(q *question) (indexed, plain string) {
	prototype, word := h.someKey(q.index), pick(h, "'an'", "'rene'", "'bananas'")
	query := pick(h,
		func(algorithm string) string {
			return withMatches(q.identity) + "similar(" + prototype + ", 1, " + h.optionsOf(q, algorithm, `"weights": "idf"`) + ")"
		},
		func(algorithm string) string {
			return "SELECT column_name || ':' || row_count AS item FROM match_facets(1, " + h.arguments(q, algorithm) + ")"
		},
		func(algorithm string) string {
			return "SELECT quote(quorum_key) || ':' || distance AS item FROM fuzzy('name', " + word + ", 2, " + h.optionsOf(q, algorithm) + ") ORDER BY distance"
		})
	return listed(query(`"algorithm": "auto"`)), listed(query(`"algorithm": "scan"`))
}

// bitmaps lists each value of a column with its ids.
func (h *history) bitmaps(index int) (indexed, plain string) {
	role := pick(h, "a", "b")
	return h.listing(index, "column_name = "+h.literal(role), "quote({"+role+"})", "1")
}

// gram lists the ids that have a q-gram.
func (h *history) gram(index int) (indexed, plain string) {
	gram := pick(h, "'an'", "'na'", "'né'")
	return h.listing(index, "column_name = 'name' AND value = "+gram, "quote("+gram+")", "instr(lower(name), "+gram+")")
}

// listing compares some rows of the index with a term of some rows of the table. A bitmap is NULL unless all its ids are integers.
func (h *history) listing(index int, ofIndex, term, ofTable string) (indexed, plain string) {
	return listed(fmt.Sprintf(`SELECT quote(value) || ':' || row_count || ':' || quote(e.id) AS item
			FROM {s}.{x%d} LEFT JOIN bitmap_each(bitmap) e WHERE %s ORDER BY 1`, index, ofIndex)),
		listed(fmt.Sprintf(`SELECT DISTINCT term || ':' || count(*) OVER w || ':' || iif(min(typeof(ident) = 'integer') OVER w, ident, 'NULL') AS item
			FROM (SELECT DISTINCT %s AS term, ident FROM %s WHERE %s) WINDOW w AS (PARTITION BY term) ORDER BY 1`, term, h.rows(index, "{s}."), ofTable))
}

func (h *history) fuzzy(index int) (indexed, plain string) {
	q := &question{index: index, identity: h.identity()}
	word := pick(h, "'ana'", "'bananas'", "'rene'")
	return listed(fmt.Sprintf("SELECT quote(%s) || ':' || (2 - distance) AS item FROM fuzzy('name', %s, 2, %s) ORDER BY %[1]s", q.identity, word, h.option(index))),
		listed(withMatches("named") + h.scored(q, "{s}.", "2 - min(fuzzy_distance(name, "+word+"))", 0) + " ORDER BY named")
}

func listed(query string) string { return "(SELECT group_concat(item, ' ') FROM (" + query + "))" }

// rows returns the table with each row's id as ident.
func (h *history) rows(index int, qualifier string) string {
	id := h.keyOf(index)
	if id == "{k}" {
		id = idOf(id)
	}
	return "(SELECT " + id + " AS ident, * FROM " + qualifier + "{t} WHERE ident IS NOT NULL)"
}

// idOf returns SQL for the id that a key stands for.
func idOf(key string) string {
	return fmt.Sprintf("iif(typeof(%s) = 'real' OR CAST(CAST(%[1]s AS INTEGER) AS TEXT) = +%[1]s COLLATE BINARY, CAST(%[1]s AS INTEGER), %[1]s) COLLATE BINARY", key)
}

func (h *history) keyOf(index int) string {
	if key := h.indexes[index].key; key != "" {
		return key
	}
	return "rowid"
}

func (h *history) literal(role string) string { return sqltext.Literal(h.model.names[role]) }
