package criteria

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// ranger turns comparisons of one column with constants into spans of its dictionary.
// What it is unsure of, it leaves to SQLite.
type ranger struct {
	*compiler
	column    *catalog.Column
	collation value.Collation
	// combined counts the spans that have gone into an AND or an OR.
	combined int
	err      error
}

// maxCombinedSpans bounds a long chain around a long IN list, which would sort that list again at every link.
const maxCombinedSpans = 1 << 20

var (
	aboveNull = bitmapindex.After(value.Null())
	notNull   = bitmapindex.Spans{{From: aboveNull, To: bitmapindex.End()}}

	mirrored = map[string]string{"=": "=", "!=": "!=", "is": "is", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
)

// spans returns the values for which e is true or, if negated, false.
func (r *ranger) spans(e *sqltext.Expr, negated bool) (spans bitmapindex.Spans, ok bool) {
	negated = negated != e.Negated
	switch {
	case e.Kind == sqltext.Unary && e.Op == "not":
		return r.spans(e.Operands[0], !negated)
	case e.Kind == sqltext.In && r.columnOf(e.Operands[0]) != nil:
		return r.in(e.Operands[1:], negated)
	case e.Kind == sqltext.Between && r.columnOf(e.Operands[0]) != nil:
		low, lowOK := r.comparison(">=", e.Operands[1], negated)
		high, highOK := r.comparison("<=", e.Operands[2], negated)
		return r.combine(low, high, !negated), lowOK && highOK
	case e.Kind != sqltext.Binary:
	case e.Op == "and" || e.Op == "or":
		left, leftOK := r.spans(e.Operands[0], negated)
		right, rightOK := r.spans(e.Operands[1], negated)
		return r.combine(left, right, e.Op == "and" != negated), leftOK && rightOK
	case r.columnOf(e.Operands[0]) != nil:
		return r.comparison(e.Op, e.Operands[1], negated)
	case r.columnOf(e.Operands[1]) != nil:
		return r.comparison(mirrored[e.Op], e.Operands[0], negated)
	}
	return nil, false
}

func (r *ranger) combine(a, b bitmapindex.Spans, both bool) bitmapindex.Spans {
	r.combined += len(a) + len(b)
	if r.combined > maxCombinedSpans {
		return nil
	}
	if both {
		return a.Intersect(b, r.collation)
	}
	return bitmapindex.Unite(append(a, b...), r.collation)
}

func (r *ranger) operand(e *sqltext.Expr) (value.Value, bool) {
	v, ok, err := r.constantOf(e)
	if err != nil {
		r.err = err
	}
	if !ok {
		return v, false
	}
	return withAffinity(v, r.column.Affinity)
}

// comparison handles "column op operand".
func (r *ranger) comparison(op string, operand *sqltext.Expr, negated bool) (bitmapindex.Spans, bool) {
	v, ok := r.operand(operand)
	span := bitmapindex.Point(v)
	switch op {
	case "=", "is":
	case "!=":
		negated = !negated
	case "<":
		span = bitmapindex.Span{From: aboveNull, To: span.From}
	case "<=":
		span.From = aboveNull
	case ">":
		span = bitmapindex.Span{From: span.To, To: bitmapindex.End()}
	case ">=":
		span.To = bitmapindex.End()
	default:
		return nil, false
	}
	spans := bitmapindex.Spans{span}
	switch {
	// The dictionary is in the order of UTF-8, which is not that of UTF-16.
	case !ok || r.table().Schema.UTF16 && v.Type() == value.TypeText && span != bitmapindex.Point(v):
		return nil, false
	case op == "is" && negated:
		return spans.Complement(r.collation), true
	case op != "is" && v.IsNull():
		return nil, true
	case negated:
		return r.otherValues(spans), true
	}
	return spans, true
}

func (r *ranger) in(list []*sqltext.Expr, negated bool) (bitmapindex.Spans, bool) {
	points := make([]bitmapindex.Span, 0, len(list))
	for _, item := range list {
		v, ok := r.operand(item)
		if !ok {
			return nil, false
		}
		if !v.IsNull() {
			points = append(points, bitmapindex.Point(v))
		}
	}
	switch {
	case !negated:
		// The plan keeps the spans, and should not keep the room that repeats took.
		return slices.Clone(bitmapindex.Unite(points, r.collation)), true
	case len(list) == 0:
		return bitmapindex.Spans{bitmapindex.Everything}, true // even NULL is not in an empty list
	case len(points) < len(list):
		return nil, true
	}
	return r.otherValues(bitmapindex.Unite(points, r.collation)), true
}

func (r *ranger) otherValues(spans bitmapindex.Spans) bitmapindex.Spans {
	return spans.Complement(r.collation).Intersect(notNull, r.collation)
}
