package workload

import (
	"path/filepath"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
)

func open(t *testing.T, script string) database.DB {
	t.Helper()
	db, err := database.Open(filepath.Join(t.TempDir(), "test.db"))
	if err == nil {
		t.Cleanup(func() { _ = db.Close() })
		err = db.Run(script)
	}
	if err != nil {
		t.Fatal(err)
	}
	return db
}

func TestTheNaiveCountAgreesWithPlainSQL(t *testing.T) {
	w := Sparse(500, 500, 1)
	db := open(t, w.Data.Create())
	if err := db.RunEach(w.Data.Insert(), w.Data.Rows.Len(), func(id int) []any { return w.Data.Row(id, id) }); err != nil {
		t.Fatal(err)
	}
	const where = " FROM items WHERE length(terms) - length(replace(terms, '|', '')) + 1 >= ?"
	queries := []database.Query{database.Ask("SELECT count(*)"+where, w.Queries[0].T), database.Ask("SELECT "+DigestSQL("rowid")+where, w.Queries[0].T)}
	if _, err := db.Pass(queries).Check([]int64{w.Counts[0], w.Digests[0]}); err != nil || w.Counts[0] == 0 {
		t.Errorf("%d rows: %v", w.Counts[0], err)
	}
}

func TestTheLongTableIsTheSameInGoAndSQL(t *testing.T) {
	const rows = Long(2000)
	lists, counts := rows.Like([]int64{7}, 3)
	if _, err := open(t, rows.Create()).Pass([]database.Query{database.Ask("SELECT threshold_count(3, ?)", lists[0])}).Check(counts); err != nil || counts[0] < 2 {
		t.Errorf("%d rows: %v", counts[0], err)
	}
}
