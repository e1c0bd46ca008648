package faulttest

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

var makeFormat2 = flag.Bool("make-format2", false, "write testdata/format2.db anew")

func runFormat2Script(t *testing.T, dsn string) *sqltest.DB {
	script, err := os.ReadFile("testdata/format2.sql")
	must(t, err)
	sqltest.LimitSegments(t, 300)
	return sqltest.Open(t, dsn, string(script))
}

// format2Readers each take the option algorithm. Between them, they read every kind of block.
var format2Readers = map[string]string{
	"ids":   `SELECT id FROM threshold(1, 'a >= 0', 'b != ''''', json_object('table', 'idx', 'algorithm', ?))`,
	"keys":  `SELECT quote(quorum_key), matches FROM at_most(2, 'a > 2', 'b = ''y''', json_object('table', 'keyed', 'algorithm', ?))`,
	"ranks": `SELECT threshold_count(1, 'c BETWEEN 20 AND ''p''', json_object('table', 'idx', 'algorithm', ?))`,
	"sizes": `SELECT * FROM nearest(2450, 400, json_object('table', 'idx', 'algorithm', ?))`,
}

func TestFormat2(t *testing.T) {
	if *makeFormat2 {
		path := tempPath(t)
		must(t, runFormat2Script(t, path).Close())
		content, err := os.ReadFile(path)
		must(t, err)
		must(t, os.WriteFile("testdata/format2.db", content, 0o600))
	}
	old, fresh := sqltest.Open(t, copyFixture(t, "format2.db")+"?_sync=0"), runFormat2Script(t, ":memory:")
	// A release with newer Unicode tables has other q-grams.
	if strings.Contains(old.Text("SELECT state FROM bitmap_index_status WHERE name = 'grams'"), "Unicode version") {
		old.Run("INSERT INTO grams(grams) VALUES ('rebuild')")
	}
	for _, step := range []string{"", "REPLACE INTO t(k, a, u) VALUES ('k45', 1, 40); DELETE FROM t WHERE u % 4 = 3", optimizeAll} {
		old.Run(step)
		fresh.Run(step)
		old.Want("ok ok ok", "SELECT state FROM bitmap_index_status")
		for _, name := range []string{"idx", "keyed", "grams"} {
			old.Want(fresh.Text("SELECT * FROM "+name), "SELECT * FROM "+name)
		}
		for _, query := range format2Readers {
			old.Want(old.Text(query, "scan"), query, "auto")
		}
		old.Want("ok", "PRAGMA integrity_check")
	}
}

func TestDamageToEachKindOfBlock(t *testing.T) {
	limitCache(t, 0)
	sound, db := runFormat2Script(t, ":memory:"), sqltest.Memory(t, "PRAGMA page_size = 512")
	sound.Run(optimizeAll)
	readers := map[string]string{"pages": "SELECT * FROM idx WHERE ?1 NOT NULL UNION ALL SELECT * FROM keyed"}
	answers := map[string]string{"pages": sound.Text(readers["pages"], "scan")}
	for name, query := range format2Readers {
		readers[name], answers[name] = query, sound.Text(query, "scan")
	}
	damages := []string{
		"DELETE FROM %s_data WHERE id = %s",
		"UPDATE %s_data SET block = substr(block, 1, length(block) - 1) WHERE id = %s",
		"UPDATE %s_data SET block = unhex(replace(hex(block), '0', '1')) WHERE id = %s",
	}
	// A block that only one reader misses is of the kind that gives the reader its name.
	onlyReaders := map[string]bool{}
	for _, index := range []string{"idx", "keyed"} {
		for i, block := range strings.Fields(sound.Text("SELECT id FROM " + index + "_data")) {
			damage := fmt.Sprintf(damages[i%len(damages)], index, block)
			backUp(t, sound, db)
			db.Run(damage)
			var failed []string
			for name, query := range readers {
				got, err := db.Try(query, "auto")
				if failure, _ := errors.AsType[sqlite3.Error](err); failure.ExtendedCode == corruptVTab {
					failed = append(failed, name)
				} else if got != answers[name] || err != nil {
					t.Errorf("after %s\n%s\ngave %.200s, %v", damage, query, got, err)
				}
			}
			if len(failed) == 1 {
				onlyReaders[failed[0]] = true
			}
			command := fmt.Sprintf("INSERT INTO %[1]s(%[1]s) VALUES (?)", index)
			wantCorrupt(t, db, "checksum", strings.Replace(command, "?", "'integrity-check'", 1))
			db.Run(command, "rebuild")
			db.Run(command, "integrity-check")
			for _, name := range failed {
				db.Want(answers[name], readers[name], "auto")
			}
		}
	}
	for _, kind := range []string{"pages", "keys", "ranks", "sizes"} {
		if !onlyReaders[kind] {
			t.Errorf("no block of %s was damaged and then read", kind)
		}
	}
}
