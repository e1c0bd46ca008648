package faulttest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

var writtenColumns = []string{"{a}", "{b}", "tags", "words", "name", "{k}", "{u}", "v", "w", "p"}

func (h *history) writeSome() {
	for range pick(h, 1, 1, 1, 1, 1, 1, 1, 1, 2, 4) {
		h.write()
	}
}

func (h *history) write() {
	conflict := pick(h, "", "", "OR REPLACE", "OR REPLACE", "OR REPLACE", "OR REPLACE", "OR IGNORE", "OR FAIL", "OR ROLLBACK")
	if h.atomic && conflict == "OR ROLLBACK" {
		conflict = "OR ABORT"
	}
	var sql string
	switch dice := h.IntN(40); {
	case dice < 15:
		sql = "INSERT " + conflict + " INTO {s}.{t}" + h.newRows()
	case dice < 19:
		sql = "INSERT INTO {s}.{t}" + h.newRows() + " ON CONFLICT DO " + pick(h, "NOTHING", "UPDATE SET {a} = excluded.{a}, "+h.assignment())
	case dice < 31:
		sql = "UPDATE " + conflict + " {s}.{t} SET " + h.assignment() + ", " + h.assignment() + " WHERE " + h.someRows()
	case dice < 35:
		sql = "DELETE FROM {s}.{t} WHERE " + h.someRows() + pick(h, "", " RETURNING 1")
	case dice < 36:
		sql = "INSERT " + conflict + " INTO {s}.{t}({a}, {b}, {u}, {k}) SELECT p, {b}, {u} + 1, {k} FROM {s}.{t} WHERE " + h.someRows() + " LIMIT 4"
	case dice < 37 && !h.large && h.IntN(4) == 0:
		sql = "DELETE FROM {s}.{t}"
	default:
		sql = pick(h, "DELETE FROM {s}.parent WHERE id = "+h.value("p"), "REPLACE INTO {s}.parent VALUES ("+h.value("p")+")",
			"UPDATE OR REPLACE {s}.parent SET id = 3 - id WHERE id = "+h.value("p"))
		defer h.run("INSERT OR IGNORE INTO {s}.parent VALUES (0), (1), (2), (3)")
	}
	_, succeeded := h.attempt(sql, "constraint failed", "refused by the user", "too many levels of trigger recursion",
		"triggers nested too deep", "run 'rebuild' as a statement of its own")
	if !succeeded && conflict == "OR ROLLBACK" && h.savepoints != nil {
		h.rollBack()
	}
}

func (h *history) newRows() string {
	columns := slices.DeleteFunc(slices.Clone(writtenColumns), func(c string) bool { return c != "{a}" && h.IntN(6) == 0 })
	if h.IntN(2) == 0 || h.options != "" {
		columns = append(columns, pick(h, "{row}", "{row}", "id"))
	}
	rows := make([]string, pick(h, 1, 1, 2, 3))
	for i := range rows {
		values := make([]string, len(columns))
		for j, column := range columns {
			values[j] = h.value(column)
		}
		rows[i] = "(" + strings.Join(values, ", ") + ")"
	}
	return "(" + strings.Join(columns, ", ") + ") VALUES " + strings.Join(rows, ", ")
}

func (h *history) assignment() string {
	column := pick(h, pick(h, writtenColumns...), pick(h, writtenColumns...), "{a}", "{u}", "{row}", "{k}")
	if column == "{k}" && h.keys != nil && h.IntN(3) == 0 {
		// The key's collation may take this for no change.
		return "{k} = iif(typeof({k}) = 'text', " + pick(h, "upper", "lower", "rtrim") + "({k}), {k})"
	}
	return column + " = " + h.value(column)
}

func (h *history) someRows() string {
	switch dice := h.IntN(8); {
	case dice < 2:
		return "{row} = (SELECT max({row}) FROM {s}.{t})"
	case dice < 5 || h.large:
		return fmt.Sprintf("{row} BETWEEN %[1]d AND %[1]d + 3", h.id())
	case dice < 7 || h.on.bare || !h.indexed:
		return pick(h, plainPredicates...).text + " AND {row} % 2 = 0"
	}
	index := h.IntN(len(h.indexes))
	argument := func() string { return sqltext.Literal(h.expand(pick(h, plainPredicates...).text)) }
	return fmt.Sprintf("%s IN (SELECT %s FROM threshold(2, %s, %s, %s))", h.keyOf(index), h.identity(), argument(), argument(), h.option(index))
}

func (h *history) id() int64 {
	switch {
	case h.large && h.IntN(4) > 0:
		return pick[int64](h, 32768, 65536, 98304, 131072, 131100) + h.Int64N(8) - 4
	case h.wideIDs && h.IntN(2) == 0:
		// Past the highest rowid SQLite draws at random, and a REPLACE there can damage its B-tree, index or no index.
		return pick[int64](h, math.MinInt64+1, -1<<40, -65536, 65536, 1<<32, 1<<53, math.MaxInt64-1<<20) + h.Int64N(3) - 1
	}
	return h.Int64N(32) - 2
}

func (h *history) value(column string) string {
	if column == "{row}" || column == "id" {
		return fmt.Sprint(h.id())
	}
	if h.IntN(8) == 0 {
		return "NULL"
	}
	if h.longValues && h.IntN(2) == 0 {
		switch column {
		case "{a}", "{b}", "words":
			return h.longValue()
		case "tags":
			return "json_array(" + h.longValue() + pick(h, ")", ", 2)")
		}
	}
	switch column {
	case "{a}":
		return pick(h, pick(h, "0", "1", "1.0", "2", "3", "2.5", "'1'", "'z'", "x'00'"), pick(h, "0", "1", "2", "3"), pick(h, mixedValues...))
	case "{b}":
		return pick(h, "'x'", "'X'", "'y'", pick(h, texts...), pick(h, texts...))
	case "tags":
		return pick(h, "'[]'", "''", "'[1, 2]'", "'[2]'", `'[3, "q"]'`)
	case "words":
		return pick(h, "''", "'q'", "'r | q'", "'r||s'")
	case "name":
		return pick(h, "'Anna'", "'banana'", "'René'", "'n'", "''")
	case "{k}":
		return h.key()
	case "v":
		return fmt.Sprintf("'%s%d'", pick(h, "v", "V"), h.IntN(30))
	case "p":
		return fmt.Sprint(h.IntN(4))
	case "w":
		return fmt.Sprint(pick(h, h.id(), h.Int64N(6)))
	}
	return fmt.Sprintf(pick(h, "%d", "%d", "'%d'"), h.IntN(40))
}

var (
	texts = []string{"''", "'x'", "'X'", "'x '", "'y'", "'Z'", "'_'", "'10'", "'2'", "'é'", "'ā'", "'ｱ'", "'😀'"}
	// Two of the numbers are equal as doubles, and not as SQLite compares them.
	mixedValues = slices.Concat(texts, []string{
		"0", "1", "1.0", "2", "2.5", "-1", "-0.5", "9007199254740993", "9007199254740992.0", "9223372036854775807", "-9e999", "9e999",
		"'1'", "x''", "x'00'", "x'78'",
	})
)

func (h *history) longValue() string {
	return fmt.Sprintf("'%s%d' || hex(zeroblob(500))", pick(h, "x", "X", "m"), h.IntN(5))
}

func (h *history) key() string {
	switch {
	case !h.integerKeys || h.keys != nil && h.IntN(2) == 0:
		return pick(h, h.keys...)
	case h.keyType == "REAL":
		return fmt.Sprint(h.IntN(9))
	case !strings.HasPrefix(h.keyType, "TEXT") && h.IntN(6) == 0:
		return fmt.Sprintf("%d.0", h.IntN(6))
	}
	return fmt.Sprintf(pick(h, "%d", "'%d'"), pick(h, h.id(), h.Int64N(6)))
}

// The actions of a user's trigger. A REPLACE in a delete trigger may recurse until SQLite refuses it.
var (
	plainActions = []func(h *history, row string) string{
		func(*history, string) string { return "SELECT RAISE(IGNORE)" },
		func(h *history, _ string) string {
			return "SELECT RAISE(" + pick(h, "FAIL", "FAIL", "ABORT") + ", 'refused by the user')"
		},
		func(h *history, row string) string {
			return "UPDATE {t} SET {a} = 'seen', " + h.assignment() + " WHERE {a} IS NOT 'seen' AND {row} = " + row + ".{row}" + pick(h, "", " - 1")
		},
		func(_ *history, row string) string { return "DELETE FROM {t} WHERE {row} = " + row + ".{row} - 1" },
		func(h *history, _ string) string {
			return "INSERT OR REPLACE INTO {t}({a}, {u}) VALUES ('seen', " + h.value("{u}") + ")"
		},
	}
	indexActions = []func(h *history, row string) string{
		queryAction, queryAction,
		func(h *history, row string) string {
			return fmt.Sprintf("INSERT INTO {x%[1]d}({x%[1]d}) VALUES ('%s'); %s",
				h.IntN(len(h.indexes)), pick(h, "optimize", "optimize", "optimize", "rebuild"), queryAction(h, row))
		},
	}
)

func queryAction(h *history, _ string) string {
	q := h.drawQuestion(h.IntN(len(h.indexes)))
	q.top = 0 // Each write compiles the trigger anew, and the plain SQL for top is slow to compile.
	indexed, plain := h.counts(q, "")
	return "SELECT RAISE(ABORT, 'the index differs inside a trigger') WHERE " + indexed + " IS NOT " + plain
}

func (h *history) changeUserTriggers() {
	switch h.IntN(5) {
	case 0, 1:
		h.dropUserTriggers()
	case 2:
		h.addUserTrigger(plainActions)
	default:
		h.addUserTrigger(indexActions, pick(h, nil, plainActions))
		h.model.needsExtension = true
	}
}

// addUserTrigger takes one action from each list that is not empty.
func (h *history) addUserTrigger(lists ...[]func(*history, string) string) {
	operation, row := pick(h, "INSERT", "INSERT", "UPDATE", "UPDATE", "DELETE"), "new"
	if operation == "DELETE" {
		row = "old"
	}
	body := ""
	for _, actions := range lists {
		if len(actions) > 0 {
			body += pick(h, actions...)(h, row) + "; "
		}
	}
	h.run(fmt.Sprintf("CREATE TRIGGER {s}.%s %s %s ON {t} WHEN %[4]s.{a} IN (%[5]s) AND %[4]s.{a} IS NOT 'seen' BEGIN %[6]s END",
		h.freshName("user"), pick(h, "BEFORE", "AFTER", "AFTER"), operation, row, pick(h, "0", "1", "1, 2, 3"), body))
}

func (h *history) dropUserTriggers() {
	for name := range strings.FieldsSeq(h.run("SELECT name FROM {s}.sqlite_schema WHERE type = 'trigger' AND name GLOB 'user*'")) {
		h.run("DROP TRIGGER {s}." + name)
	}
	h.model.needsExtension = false
}
