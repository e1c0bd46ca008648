package faulttest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// readAnew has the connection drop what it knows of its indexes.
const readAnew = "CREATE TABLE passing(x); DROP TABLE passing;"

// wantRightOrCorrupt checks that no read of a damaged index gives a wrong answer.
func wantRightOrCorrupt(t *testing.T, db *sqltest.DB, listing string) {
	t.Helper()
	for query, want := range map[string]string{answer: db.Text(plainAnswer("rowid")), "SELECT * FROM idx": listing} {
		var failure sqlite3.Error
		if got, err := db.Try(query); (err != nil || got != want) && (!errors.As(err, &failure) || failure.ExtendedCode != corruptVTab) {
			t.Errorf("%s\ngave %.200s, %v", query, got, err)
		}
	}
}

func TestDamagedTables(t *testing.T) {
	for damage, cause := range map[string]string{
		"UPDATE idx_data SET block = substr(block, 2) WHERE id = 1":     "checksum",
		"UPDATE idx_data SET block = NULL WHERE id = 2":                 "checksum",
		"UPDATE idx_data SET block = 12.5":                              "checksum",
		"UPDATE idx_data SET id = -id; UPDATE idx_data SET id = id + 4": "checksum",
		"DELETE FROM idx_data WHERE id = 3":                             "missing",
		"DROP TABLE idx_data":                                           "no such table",
		"UPDATE idx_meta SET root = substr(root, 1, 20)":                "checksum",
		"UPDATE idx_meta SET root = NULL":                               "checksum",
		"UPDATE idx_meta SET token = token + 1":                         "root is malformed",
		"UPDATE idx_meta SET format = 'one'":                            "its format is",
		"UPDATE idx_meta SET format = 0":                                "its format is",
		"DELETE FROM idx_meta":                                          "one row",
		"INSERT INTO idx_meta VALUES (NULL, 1, 1)":                      "one row",
		"DROP TABLE idx_meta":                                           "no such table",
		"DELETE FROM idx_log WHERE rowid = 2":                           "log lacks",
		"DELETE FROM idx_log WHERE rowid = 4":                           "log lacks",
		"UPDATE idx_log SET event = 99 WHERE rowid = 3":                 "log is malformed",
		"UPDATE idx_log SET id = 'two' WHERE rowid = 3":                 "log is malformed",
		"DROP TABLE idx_log":                                            "no such table",
		"ALTER TABLE idx_log RENAME TO elsewhere":                       "no such table",
	} {
		t.Run(damage, func(t *testing.T) {
			for _, cure := range []string{rebuild, "DROP TABLE idx;" + create} {
				db := sqltest.Memory(t, fewRows, create, pendingChanges)
				listing := db.Text("SELECT * FROM idx")
				db.Run(damage)
				// What was read before the damage is still right, but the check must not rely on it.
				wantRightOrCorrupt(t, db, listing)
				wantCorrupt(t, db, cause, check)
				wantFinding(t, db, cause)

				db.Run(readAnew)
				limitCache(t, 1<<20)
				wantCorrupt(t, db, cause, answer)
				wantCorrupt(t, db, "run 'rebuild'", "SELECT * FROM idx")
				db.Want("idx|t", "SELECT name, table_name FROM bitmap_index_status")
				db.Run(cure + "UPDATE t SET a = a + 1")
				wantRight(t, db, "rowid")
			}
		})
	}
}

func TestFlippedBits(t *testing.T) {
	limitCache(t, 0)
	db := sqltest.Memory(t, manyRows(600), create, "UPDATE t SET a = 1 WHERE id = 5")
	listing, random := db.Text("SELECT * FROM idx"), rand.New(rand.NewPCG(1, 1))
	places := []string{"idx_meta root 7"}
	for id := range strings.FieldsSeq(db.Text("SELECT rowid FROM idx_data")) {
		places = append(places, "idx_data block "+id)
	}
	for _, place := range places {
		at := strings.Fields(place)
		for range 20 {
			var bytes []byte
			must(t, db.Get(&bytes, fmt.Sprintf("SELECT %s FROM %s WHERE rowid = %s", at[1], at[0], at[2])))
			bytes[random.IntN(len(bytes))] ^= 1 << random.IntN(8)
			db.Run(fmt.Sprintf("BEGIN; %s UPDATE %s SET %s = ? WHERE rowid = %s", readAnew, at[0], at[1], at[2]), bytes)
			wantRightOrCorrupt(t, db, listing)
			wantCorrupt(t, db, "checksum", check)
			// SQLite refuses every write for the rest of a transaction that has met corruption.
			db.Run("ROLLBACK")
		}
	}
	wantRight(t, db, "rowid")
}

func TestNewerFormat(t *testing.T) {
	for _, change := range []string{"", "ALTER TABLE idx_meta DROP root; ALTER TABLE idx_meta DROP token"} {
		db := sqltest.Memory(t, fewRows, create, answer, "UPDATE idx_meta SET format = 3", change)
		for _, sql := range []string{answer, state, "SELECT * FROM idx", optimize, rebuild, check, optimizeAll, "ALTER TABLE idx RENAME TO other"} {
			db.WantError("stored in format 3, and this release reads up to format 2: upgrade", sql)
		}
		db.Want("3", "SELECT format FROM idx_meta")
		db.Run("DROP TABLE idx")
		db.Want("t", objectNames)
	}
}
