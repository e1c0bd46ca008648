package vtab_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestCensusInTheShellAndInGo(t *testing.T) {
	data, path := sqltest.SharedData(t, "census-income.csv.gz"), filepath.Join(t.TempDir(), "census.db")
	built := sqltest.Shell(t, path, fmt.Sprintf(`.import --csv "|gzip -dc '%s'" census
		CREATE VIRTUAL TABLE idx USING bitmap_index(census);
		SELECT count(*), (SELECT row_count FROM bitmap_index_status) FROM idx;`, data))
	if built != "103419|199523" {
		t.Fatalf("bitmaps and rows: %s", built)
	}

	db := sqltest.Open(t, path)
	var columns []string
	if err := db.Select(&columns, "SELECT name FROM pragma_table_info('census')"); err != nil {
		t.Fatal(err)
	}
	for prototype, atLeast := range map[int]int{1: 30, 123456: 38} {
		var predicates []string
		for _, column := range columns {
			predicates = append(predicates, column+" = "+db.Text("SELECT quote("+column+") FROM census WHERE rowid = ?", prototype))
		}
		list, err := json.Marshal(predicates)
		if err != nil {
			t.Fatal(err)
		}
		want := db.Text(fmt.Sprintf("SELECT rowid, (%s) AS n FROM census WHERE n >= %d", strings.Join(predicates, ") + ("), atLeast))
		for _, function := range []string{
			fmt.Sprintf("similar(%d, %d)", prototype, atLeast),
			fmt.Sprintf("threshold(%d, '%s')", atLeast, strings.ReplaceAll(string(list), "'", "''")),
		} {
			sql := "SELECT id, matches FROM " + function
			db.Want(want, sql)
			if got := strings.ReplaceAll(sqltest.Shell(t, path, sql), "\n", " "); got != want {
				t.Errorf("in the shell, %.40s gives %.200s", function, got)
			}
		}
	}
}
