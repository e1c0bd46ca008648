package faulttest

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// Each command runs with room for no more pages, then one, and so on until it succeeds.
func TestFullDisk(t *testing.T) {
	sqltest.LimitSegments(t, 120)
	// The first leaves so many dead rows that every segment is merged, and the second so few that none is.
	const changes = "UPDATE t SET a = 3, b = 'changed ' || id WHERE id % 4 = 0;"
	const fewChanges = "UPDATE t SET b = hex(zeroblob(1000)) WHERE id % 100 = 0;"
	// The new blocks must need more room than the old tables give back.
	const longValues = "UPDATE t SET b = hex(randomblob(1000)) WHERE id BETWEEN 1 AND 4;"
	for name, c := range map[string]struct{ before, command string }{
		"create":            {"", create},
		"write":             {create, changes},
		"optimize":          {create + changes, optimize},
		"optimize few":      {create + fewChanges, optimize},
		"rebuild":           {create + changes, rebuild},
		"repair":            {create + changes + "DROP TRIGGER idx_before_update; DROP TRIGGER idx_after_update; DROP INDEX quorum_pin_of_bitmap_index_idx;", rebuild},
		"optimize all":      {create + changes, optimizeAll},
		"upgrade":           {longValues, optimize},
		"upgrade anew":      {longValues, rebuild},
		"upgrade tables":    {longValues, optimizeAll},
		"rename":            {create + changes, "ALTER TABLE idx RENAME TO " + strings.Repeat("long", 100)},
		"optimize by write": {create + "CREATE TRIGGER user AFTER UPDATE ON t WHEN new.id % 100 = 0 BEGIN " + optimize + " END;", changes},
	} {
		for _, begin := range []string{"", "BEGIN"} {
			t.Run(name+" "+begin, func(t *testing.T) {
				start, db := sqltest.Memory(t, "PRAGMA page_size = 512", manyRows(300)), sqltest.Memory(t, "PRAGMA page_size = 512")
				if strings.HasPrefix(name, "upgrade") {
					backUp(t, sqltest.Open(t, oneIndexInFormat1(t)), start)
				}
				start.Run(c.before + "; VACUUM")
				pages, err := strconv.Atoi(start.Text("PRAGMA page_count"))
				must(t, err)
				rows, objects := start.Text("SELECT * FROM t"), start.Text(objectNames)
				for room := 0; ; room++ {
					backUp(t, start, db)
					db.Run(fmt.Sprintf("PRAGMA max_page_count = %d; %s", pages+room, begin))
					_, err := db.Exec(c.command)
					// A full disk may or may not end the transaction.
					if _, err := db.Exec("COMMIT"); err != nil && !strings.Contains(err.Error(), "no transaction is active") {
						t.Fatal(err)
					}
					db.Run("PRAGMA max_page_count = 1000000")
					db.Want("ok", "PRAGMA integrity_check")
					if err == nil && room > 0 {
						return
					}
					if err == nil || !strings.Contains(err.Error(), "database or disk is full") {
						t.Fatalf("with room for %d pages: %v", room, err)
					}
					db.Want(rows, "SELECT * FROM t")
					if name == "repair" {
						db.WantSame(plainAnswer("rowid"), answer)
						db.Run(rebuild)
					} else if db.Want(objects, objectNames); name == "create" {
						db.Run(create)
					}
					wantRight(t, db, "rowid")
				}
			})
		}
	}
}
