package hosttest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// userTable is a table as someone really made it. Its cell in row r and column c is cell(r, c).
type userTable struct {
	name    string
	columns []string
	make    string // the shell's commands that make it from table.csv
}

func cell(row, column int) int { return (row*(column+3)/7 + row/5) % 4 * 9 }

func quoted(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func numbered(count int) (names []string) {
	for i := range count {
		names = append(names, fmt.Sprint("c", i))
	}
	return names
}

func (u userTable) csv() string {
	fields := make([]string, len(u.columns))
	for c, name := range u.columns {
		fields[c] = quoted(name)
	}
	text := strings.Join(fields, ",") + "\r\n"
	for row := range 60 {
		for c := range fields {
			fields[c] = fmt.Sprint(cell(row, c))
		}
		text += strings.Join(fields, ",") + "\r\n"
	}
	return text
}

// balancedSum keeps within SQLite's limit on the depth of an expression.
func balancedSum(terms []string) string {
	if len(terms) == 1 {
		return "(" + terms[0] + ")"
	}
	return "(" + balancedSum(terms[:len(terms)/2]) + " + " + balancedSum(terms[len(terms)/2:]) + ")"
}

// questions returns pairs of queries: one through the index, and its plain SQL.
func (u userTable) questions() [][2]string {
	var predicates, literals, shared []string
	for c, name := range u.columns {
		shared = append(shared, fmt.Sprintf("a.%[1]s = b.%[1]s", quoted(name)))
		// As text, 9 is more than 10: the column's type decides the answer.
		if c < 8 || c == len(u.columns)-1 {
			predicates = append(predicates, quoted(name)+" > 10")
			literals = append(literals, sqltext.Literal(quoted(name)+" > 10"))
		}
	}
	table, most, half := quoted(u.name), len(predicates)-1, (len(shared)+1)/2
	return [][2]string{
		{
			fmt.Sprintf("SELECT id FROM threshold(%d, %s)", most, strings.Join(literals, ", ")),
			fmt.Sprintf("SELECT _rowid_ FROM %s WHERE %s >= %d", table, balancedSum(predicates), most),
		},
		{
			fmt.Sprintf("SELECT id, matches FROM similar(9, %d)", half),
			fmt.Sprintf("SELECT a._rowid_, %[2]s FROM %[1]s a, %[1]s b WHERE b._rowid_ = 9 AND %[2]s >= %[3]d", table, balancedSum(shared), half),
		},
		{
			fmt.Sprintf("SELECT DISTINCT access FROM threshold_explain(1, %s)", strings.Join(literals, ", ")),
			"SELECT 'index'",
		},
	}
}

func TestTablesAsUsersHaveThem(t *testing.T) {
	for name, table := range map[string]userTable{
		"imported": {"people", []string{"age", "height", "score"}, ".import --csv table.csv people"},
		"odd names": {
			`Café "menu" 2024`,
			[]string{"first name", `say "hi"`, "it's", "größe", "価格", "a.b", "[x]", "back`tick", "50%", "a,b (c)"},
			`.import --csv table.csv t` + "\n" + `ALTER TABLE t RENAME TO "Café ""menu"" 2024";`,
		},
		"keywords":        {"order", []string{"select", "group", "key", "set", "table", "null"}, ".import --csv table.csv order"},
		"our own names":   {"threshold_input", []string{"id", "matches", "value", "bitmap", "rowid", "idx"}, ".import --csv table.csv threshold_input"},
		"a thousand wide": {"wide", numbered(1000), ".import --csv table.csv wide"},
		"strict": {
			"typed", numbered(4),
			"CREATE TABLE typed (c0 INTEGER, c1 TEXT, c2 REAL, c3 ANY) STRICT;\n.import --csv --skip 1 table.csv typed",
		},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			database := filepath.Join(folder, "user.db")
			must(t, os.WriteFile(filepath.Join(folder, "table.csv"), []byte(table.csv()), 0o644))
			sqltest.Shell(t, database, fmt.Sprintf(".cd %q\n%s\nCREATE VIRTUAL TABLE idx USING bitmap_index(%s);", folder, table.make, quoted(table.name)))
			linked := sqltest.Open(t, database)
			write := fmt.Sprintf("UPDATE %[1]s SET %[2]s = 27 WHERE _rowid_ %% 4 = 0; DELETE FROM %[1]s WHERE _rowid_ %% 7 = 0; VACUUM;",
				quoted(table.name), quoted(table.columns[0]))
			for _, change := range []string{"", write, "INSERT INTO idx(idx) VALUES ('optimize');"} {
				sqltest.Shell(t, database, change)
				for _, pair := range table.questions() {
					want := linked.Text(pair[1])
					if want == "" {
						t.Fatalf("no row answers %s", pair[0])
					}
					linked.Want(want, pair[0])
					if got := strings.ReplaceAll(sqltest.Shell(t, database, pair[0]), "\n", " "); got != want {
						t.Errorf("in the shell, %s\n got: %s\nwant: %s", pair[0], got, want)
					}
				}
				linked.Want("ok", "SELECT state FROM bitmap_index_status")
			}
		})
	}
}
