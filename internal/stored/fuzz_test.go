package stored_test

import (
	"errors"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/migrations"
)

var logValues = []any{
	int64(0), int64(1), int64(2), int64(3), int64(4), int64(5), int64(6), int64(7), int64(-1),
	int64(-1 << 63), int64(1<<63 - 1), nil, 2.0, 2.5, "2", "two", []byte{2},
}

// FuzzLogAndNote gives an index any log, and any note behind its root's checksum. The
// table has not changed, so the answer must be what it was, unless corruption is reported.
func FuzzLogAndNote(f *testing.F) {
	db := sqltest.Memory(f, `CREATE TABLE t(a, k); INSERT INTO t(rowid, a, k) VALUES (-1, 1, 2), (2, 1, '2'), (3, 0, 5), (6, 1, NULL);
		CREATE VIRTUAL TABLE plain USING bitmap_index(t, a); CREATE VIRTUAL TABLE keyed USING bitmap_index(t, a, key=k)`)
	for _, name := range []string{"plain", "keyed"} {
		f.Add(name == "keyed", rootOf(f, db, name).Note, []byte{1, 2, 1, 1, 2, 4, 1, 8, 2, 1, 11, 6})
		f.Add(name == "keyed", `{"folded": 4, "rows": -1}`, []byte{5, 3, 1, 1, 15, 0})
	}
	f.Fuzz(func(t *testing.T, keyed bool, note string, log []byte) {
		name, want := "plain", "-1 2 6"
		if keyed {
			name, want = "keyed", "2"
		}
		root := rootOf(t, db, name)
		root.Token, root.Note = bitmapindex.NewToken(), note
		db.MustExec("UPDATE "+name+"_meta SET token = ?, root = ?; DELETE FROM "+name+"_log", int64(root.Token), []byte(root.Encode()))
		if len(log)%4 != 3 {
			db.MustExec("INSERT INTO "+name+"_log(event, token) VALUES (7, ?)", int64(root.Token))
		}
		// Three bytes make an entry: the step to its seq, its id and its event.
		seq := int64(1)
		for log = log[:min(len(log), 60)]; len(log) >= 3; log = log[3:] {
			seq += int64(int8(log[0]))
			db.MustExec("REPLACE INTO "+name+"_log(rowid, id, event) VALUES (?, ?, ?)",
				seq, logValues[int(log[1])%len(logValues)], logValues[int(log[2])%len(logValues)])
		}
		query := `SELECT id FROM threshold(1, 'a = 1', '{"table": "` + name + `"}')`
		got, err := db.Try(query)
		var failure sqlite3.Error
		if corrupt := errors.As(err, &failure) && failure.ExtendedCode == 267; !corrupt && (err != nil || got != want) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
		db.MustExec("INSERT INTO " + name + "(" + name + ") VALUES ('rebuild')")
		if got, err := db.Try(query); got != want {
			t.Fatalf("after a rebuild: %q, %v", got, err)
		}
	})
}

func rootOf(t testing.TB, db *sqltest.DB, name string) *bitmapindex.Root {
	t.Helper()
	var block string
	if err := db.Get(&block, "SELECT root FROM "+name+"_meta"); err != nil {
		t.Fatal(err)
	}
	root, err := bitmapindex.DecodeRoot(block, migrations.Current)
	if err != nil {
		t.Fatal(err)
	}
	return root
}
