package rowsource

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

const valuesTable = "quorum_internal_values"

// ValueName is the name by which the condition of Values.Filter knows the value.
const ValueName = "`quorum value`"

// Values lends lists of values to the extension's own statements, as a table with a column for each affinity.
type Values struct {
	conn *sqlite.Conn
	lent []value.Value
}

// NewValues adds the table to a connection.
func NewValues(conn *sqlite.Conn) (*Values, error) {
	v := &Values{conn: conn}
	return v, conn.CreateModules(&sqlite.Module{
		Name:               valuesTable,
		Columns:            "position INTEGER, as_blob BLOB, as_text TEXT, as_numeric NUMERIC, as_integer INTEGER, as_real REAL",
		FirstColumnIsRowid: true,
		DirectOnly:         true,
		Connect:            func([]string) (sqlite.Table, error) { return v, nil },
	})
}

// Filter calls accept with the position of each value that, were it in the column, would meet the condition.
// Other connections may get the outcome, so it fails if an authorizer withholds one of the condition's calls.
func (v *Values) Filter(
	column *catalog.Column, condition string, calls []catalog.Call, args, values []value.Value, accept func(int) error,
) error {
	if len(values) == 0 {
		return nil
	}
	// Through a subquery the collation counts as a column's, which one in the condition overrides.
	sql := "SELECT position FROM (SELECT position, as_" + string(column.Affinity) + " COLLATE " + sqltext.Name(column.Collation) +
		" AS " + ValueName + " FROM " + valuesTable + ") WHERE CASE WHEN " + condition + " THEN 1 END"
	audit := func() error {
		for _, call := range calls {
			if err := catalog.CheckCallable(v.conn, call); err != nil {
				return err
			}
		}
		return v.CheckReadable()
	}
	run := func() error {
		return v.conn.Each(sql, args, func(row []value.Value) error { return accept(int(row[0].Int())) })
	}
	return v.lendUnchecked(values, func() error { return v.conn.Audited(sqlite.AuditFunc(audit), run) })
}

// CheckReadable fails unless the authorizer lets the connection read the table.
func (v *Values) CheckReadable() error {
	return catalog.CheckReadable(v.conn, valuesTable, valuesTable, "position", "as_blob", "as_text", "as_numeric", "as_integer", "as_real")
}

// WithValues calls use with a query that gives some values, under a name and under a column's collation. It holds during that call.
func (s *Source) WithValues(column *catalog.Column, values []value.Value, name string, use func(query string) error) error {
	query := "SELECT as_blob COLLATE " + sqltext.Name(column.Collation) + " AS " + name + " FROM " + valuesTable
	return s.values.lend(values, func() error { return use(query) })
}

func (v *Values) lendUnchecked(values []value.Value, use func() error) error {
	defer func(outer []value.Value) { v.lent = outer }(v.lent)
	v.lent = values
	return use()
}

// lend puts values in the column as_blob while use runs. It fails if an authorizer hides them, as use would silently find no rows.
func (v *Values) lend(values []value.Value, use func() error) error {
	const sql = "SELECT as_blob FROM " + valuesTable
	err := v.lendUnchecked([]value.Value{value.Int(1)}, func() error {
		seen, err := v.conn.Value(sql)
		if err != nil || !seen.IsNull() {
			return err
		}
		v.conn.Forget(sql) // The authorizer may allow it later.
		return sqlite.Withheld("reading " + valuesTable)
	})
	if err != nil {
		return err
	}
	return v.lendUnchecked(values, use)
}

// Plan implements sqlite.Table.
func (*Values) Plan(*sqlite.PlanRequest) error { return nil }

// Open implements sqlite.Table.
func (v *Values) Open() sqlite.Cursor { return &valuesCursor{table: v} }

type valuesCursor struct {
	table  *Values
	values []value.Value
	next   int
}

func (c *valuesCursor) Filter(int, sqlite.FilterArgs) error {
	if c.values, c.next = c.table.lent, 0; c.values == nil {
		return errors.New("this table is for internal use")
	}
	return nil
}

func (c *valuesCursor) Fill(rows *sqlite.Rows) (bool, error) {
	for ; c.next < len(c.values) && rows.Room() > 0; c.next++ {
		rows.Add(value.Int(int64(c.next)), c.values[c.next])
	}
	return c.next < len(c.values), nil
}
