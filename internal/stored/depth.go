package stored

import (
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// A connection that cannot parse one trigger cannot open the database at all. So from format 2 on, the triggers
// nest no deeper than the SQLITE_LIMIT_EXPR_DEPTH that SQLite recommends for untrusted input, however wide the table.
const maxTriggerDepth = 10

// The levels that a trigger puts above an expression of a UNIQUE index: AND above its WHERE,
// and also a comparison, a row value and COLLATE above one of its terms.
const (
	levelsAboveWhere = 1
	levelsAboveTerm  = 4
)

// allEqual returns the condition that two lists are equal. Unlike a chain of ANDs, a row value does not nest.
func (w *triggerWriter) allEqual(left, right []string) string {
	if w.format > 1 && len(left) > 1 {
		return "(" + strings.Join(left, ", ") + ") = (" + strings.Join(right, ", ") + ")"
	}
	pairs := make([]string, len(left))
	for i := range left {
		pairs[i] = left[i] + " = " + right[i]
	}
	return strings.Join(pairs, " AND ")
}

// anyOf returns the condition that one of some comparisons holds. Unlike a chain of ORs, a list does not nest.
func (w *triggerWriter) anyOf(comparisons []string) string {
	if w.format > 1 && len(comparisons) > 1 {
		return "1 IN (" + strings.Join(comparisons, ", ") + ")"
	}
	return strings.Join(comparisons, " OR ")
}

func (w *triggerWriter) isTooDeep(e *sqltext.Expr, levelsAbove int) bool {
	return w.format > 1 && depthInTrigger(e)+levelsAbove > maxTriggerDepth
}

// depthInTrigger is at least the depth that SQLite finds in an expression once its columns are qualified.
func depthInTrigger(e *sqltext.Expr) int {
	below := 0
	for _, operand := range e.Operands {
		below = max(below, depthInTrigger(operand))
	}
	// SQLite spends a node on a qualifier, on the NOT of NOT LIKE and its kin, and on rewriting an IN of one value.
	levels := 1
	if e.Kind == sqltext.Reference || e.Kind == sqltext.In {
		levels++
	}
	if e.Negated {
		levels++
	}
	return below + levels
}
