package catalog

import (
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// SQLite does not tell when an authorizer has it put NULL in place of a column or a call.
// These checks find out from how it compiles a statement. None of them reads a row.

// CheckReadable fails unless the authorizer lets the connection read some columns.
// The table's name is quoted, and label stands for it in the message.
func CheckReadable(conn *sqlite.Conn, table, label string, plainNames ...string) error {
	columns := make([]string, len(plainNames))
	for i, name := range plainNames {
		columns[i] = sqltext.Name(name)
	}
	names, err := conn.ColumnNames("SELECT " + strings.Join(columns, ", ") + " FROM " + table)
	if err != nil {
		return err
	}
	for i, name := range names {
		// A result that is a column takes its name. One that became NULL keeps its text, quotes and all.
		if name != columns[i] {
			continue
		}
		// So does every result under PRAGMA short_column_names = OFF. An aggregate
		// of a column belongs to the query on its table, which then has one row.
		rows, err := conn.FreshRows("SELECT (SELECT count(" + name + ")) FROM " + table + " WHERE 0")
		if err != nil {
			return err
		}
		if len(rows) == 0 {
			return sqlite.Withheld("reading " + label + "." + plainNames[i])
		}
	}
	return nil
}

func checkDeclarationsReadable(conn *sqlite.Conn, schema string) error {
	const table = "sqlite_master"
	return CheckReadable(conn, sqltext.Qualified(schema, table), table, "rowid", "rootpage", "type", "name", "tbl_name", "sql")
}

// CheckAllReadable is CheckReadable for the rowid and every column of one of the schema's tables. A table that is missing passes.
func (s *Schema) CheckAllReadable(table string) error {
	listed, err := s.pragma("table_info", table)
	if err != nil || len(listed) == 0 {
		return err
	}
	columns := []string{"rowid"}
	for _, row := range listed {
		columns = append(columns, row[1].Text())
	}
	return CheckReadable(s.Conn, s.Qualify(table), s.Label(table), columns...)
}

// CheckCallable fails unless the authorizer lets the connection make a call of a scalar function, and call count().
// Only a function without arguments is run.
func CheckCallable(conn *sqlite.Conn, call Call) error {
	name := sqltext.Name(call.Name)
	sql := "SELECT 1 WHERE " + name + "() NOT NULL"
	if call.Arity > 0 {
		// An ignored call loses its arguments, and without the aggregate there is no row. likelihood() needs the 0.5.
		arguments := append([]string{"count(*)"}, slices.Repeat([]string{"0.5"}, call.Arity-1)...)
		sql = "SELECT CASE WHEN 0 THEN " + name + "(" + strings.Join(arguments, ", ") + ") END WHERE 0"
	}
	rows, err := conn.FreshRows(sql)
	// A check that fails in itself proves nothing either.
	if len(rows) == 0 && (err == nil || sqlite.CodeOf(err) == sqlite.CodeError) {
		return sqlite.Withheld("the functions count() and " + call.Name + "()")
	}
	return err
}
