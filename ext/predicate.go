package ext

import (
	"database/sql/driver"
	"fmt"
	"strconv"
)

// A Predicate is one criterion of a [List]. Its value is compared as a bound
// parameter would be, and is never read as SQL: it may be anything that
// database/sql can bind. The zero Predicate is one that no row meets.
type Predicate struct {
	column, op string
	values     []any
	weight     uint16
	weighted   bool
}

// The ops that are not a column compared with one value.
const (
	opIn    = "in"
	opWhere = "where"
)

func compare(column, op string, values ...any) Predicate {
	return Predicate{column: column, op: op, values: values}
}

// Eq is column = value. As in SQL, no row is equal to nil: use [Is].
func Eq(column string, value any) Predicate { return compare(column, "=", value) }

// Ne is column != value.
func Ne(column string, value any) Predicate { return compare(column, "!=", value) }

// Lt is column < value.
func Lt(column string, value any) Predicate { return compare(column, "<", value) }

// Le is column <= value.
func Le(column string, value any) Predicate { return compare(column, "<=", value) }

// Gt is column > value.
func Gt(column string, value any) Predicate { return compare(column, ">", value) }

// Ge is column >= value.
func Ge(column string, value any) Predicate { return compare(column, ">=", value) }

// Is is column IS value, which finds NULL when value is nil.
func Is(column string, value any) Predicate { return compare(column, "is", value) }

// Like is column LIKE pattern.
func Like(column, pattern string) Predicate { return compare(column, "like", pattern) }

// Has holds where a SET column has the element.
func Has(column string, element any) Predicate { return compare(column, "has", element) }

// In is column IN (values...). It counts as one predicate.
func In[T any](column string, values ...T) Predicate {
	p := compare(column, opIn)
	for _, value := range values {
		p.values = append(p.values, value)
	}
	return p
}

// Where is any SQL expression over a row. Never build one from a user's input.
func Where(expression string) Predicate { return compare("", opWhere, expression) }

// Weight returns p counting weight times instead of once.
func (p Predicate) Weight(weight uint16) Predicate {
	p.weight, p.weighted = weight, true
	return p
}

func (p Predicate) write(w *jsonWriter) {
	if p.op == "" && !p.weighted {
		w.WriteString("null")
		return
	}
	w.WriteByte('{')
	switch p.op {
	case "":
		w.member(opWhere).text("NULL")
	case opWhere:
		w.member(opWhere).value(p.values[0])
	default:
		w.member("column").text(p.column)
		w.member("op").text(p.op)
		if w.member("value"); p.op == opIn {
			writeArray(w, p.values, w.value)
		} else {
			w.value(p.values[0])
		}
	}
	if p.weighted {
		w.member("weight").WriteString(strconv.Itoa(int(p.weight)))
	}
	w.WriteByte('}')
}

// A List binds as one argument that stands for all its predicates:
//
//	db.Query("SELECT id FROM threshold(2, ?)", ext.List{ext.Ge("year", 2000), ext.Eq("director", name)})
type List []Predicate

// Value gives the list as JSON. It implements [driver.Valuer].
func (l List) Value() (driver.Value, error) {
	var w jsonWriter
	if err := l.write(&w); err != nil {
		return nil, err
	}
	return w.String(), nil
}

func (l List) write(w *jsonWriter) error {
	w.WriteByte('[')
	for i, p := range l {
		w.separate()
		p.write(w)
		if w.err != nil {
			return fmt.Errorf("predicate %d, on %s: %w", i+1, p.column, w.err)
		}
	}
	w.WriteByte(']')
	return nil
}
