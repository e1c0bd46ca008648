package faulttest

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const (
	ignoreAfterInsert = "CREATE TRIGGER user AFTER INSERT ON t BEGIN SELECT RAISE(IGNORE); END;"
	// No trigger can look up the row that a new one conflicts with in this index.
	hiddenUnique = "CREATE UNIQUE INDEX un ON t(u + 0) WHERE u > 0;"
)

// traps are writes that a plain AFTER trigger would miss. The index is made between before and after.
var traps = map[string]struct{ before, after, refusal string }{
	"replace on the rowid":  {after: "REPLACE INTO t VALUES (2, 1, 'x', 0)"},
	"change of rowid":       {after: "UPDATE t SET id = 9 WHERE id = 1; UPDATE OR REPLACE t SET rowid = 4 WHERE id = 2"},
	"delete of all rows":    {after: "DELETE FROM t"},
	"copy of a whole table": {before: "CREATE TABLE s(id INTEGER PRIMARY KEY, a INT, b TEXT, u INT); INSERT INTO s SELECT * FROM t; DELETE FROM t", after: "INSERT INTO t SELECT * FROM s"},
	"upsert": {
		before: "CREATE UNIQUE INDEX un ON t(u)",
		after:  "INSERT INTO t(a, u) VALUES (5, 10), (5, 11) ON CONFLICT(u) DO UPDATE SET a = excluded.a",
	},
	"replace of two rows at once": {before: "CREATE UNIQUE INDEX un ON t(u)", after: "REPLACE INTO t VALUES (1, 3, 'z', 20)"},
	"replace by an update":        {before: "CREATE UNIQUE INDEX un ON t(u)", after: "UPDATE OR REPLACE t SET u = '20' WHERE id = 1"},
	"replace under a collation": {
		before: "CREATE UNIQUE INDEX un ON t(a, b COLLATE NOCASE)", after: "REPLACE INTO t(a, b) VALUES (1, 'X')",
	},
	"replace on a partial index":      {before: "CREATE UNIQUE INDEX un ON t(a) WHERE b = 'x'", after: "UPDATE OR REPLACE t SET b = 'x' WHERE id = 4"},
	"replace on an expression":        {before: "CREATE UNIQUE INDEX un ON t(u / 10)", after: "REPLACE INTO t(a, u) VALUES (1, 25)"},
	"replace on a comparison":         {before: "CREATE UNIQUE INDEX un ON t(a, u > '30')", after: "REPLACE INTO t(a, u) VALUES (3, 31)"},
	"replace on a partial expression": {before: hiddenUnique, after: "REPLACE INTO t(a, u) VALUES (1, 20)"},
	"replace on a generated column": {
		before: "ALTER TABLE t ADD g AS (u / 10); CREATE UNIQUE INDEX un ON t(g)", after: "UPDATE OR REPLACE t SET u = 25 WHERE id = 1",
	},
	"replace on a value from the new rowid": {before: "CREATE UNIQUE INDEX un ON t(id % 4, b)", after: "REPLACE INTO t(b) VALUES ('y')"},
	"replace on a constant default": {
		before: "ALTER TABLE t ADD d NOT NULL DEFAULT 5; CREATE UNIQUE INDEX un ON t(u, d)", after: "REPLACE INTO t(u, d) VALUES (20, NULL)",
	},
	"replace on a computed default": {
		before: "DROP TABLE t; CREATE TABLE t(a INT, b TEXT, u NOT NULL DEFAULT (2 + 3) UNIQUE); INSERT INTO t VALUES (1, 'x', 5), (2, 'y', 6)",
		after:  "REPLACE INTO t VALUES (3, 'z', NULL)",
	},
	"replace on a UNIQUE index that came and went": {
		after: "CREATE UNIQUE INDEX un ON t(u); REPLACE INTO t(u) VALUES (20); DROP INDEX un",
	},
	"replace of values that a trigger has changed": {
		before: `CREATE UNIQUE INDEX un ON t(a, u);
			CREATE TRIGGER user BEFORE UPDATE OF a ON t BEGIN UPDATE t SET u = 20 WHERE id = old.id; END`,
		after: "UPDATE OR REPLACE t SET a = 2 WHERE id = 1",
	},
	"cascade": {
		before: "CREATE TABLE parent(id INTEGER PRIMARY KEY); INSERT INTO parent VALUES (1); " +
			"ALTER TABLE t ADD p REFERENCES parent ON DELETE CASCADE; UPDATE t SET p = 1 WHERE a = 1",
		after: "PRAGMA foreign_keys = ON; DROP TABLE parent; CREATE TABLE parent(id INTEGER PRIMARY KEY)",
	},
	"cascade from a replace in the same table": {
		before: "CREATE UNIQUE INDEX un ON t(u); ALTER TABLE t ADD p REFERENCES t ON DELETE CASCADE; UPDATE t SET p = 1 WHERE id = 4",
		after:  "PRAGMA foreign_keys = ON; REPLACE INTO t(a, u) VALUES (3, 10)",
	},
	"insert whose AFTER trigger is skipped": {after: ignoreAfterInsert + "INSERT INTO t(a) VALUES (1), (3); INSERT INTO t(id, a) VALUES (-1, 1), (3, 1)"},
	"skipped insert that reuses a rowid":    {after: ignoreAfterInsert + "DELETE FROM t WHERE id > 1; INSERT INTO t(a) VALUES (3), (3)"},
	"skipped insert that reuses a replaced rowid": {
		before: hiddenUnique, after: ignoreAfterInsert + "REPLACE INTO t(id, u) VALUES (6, 70); INSERT INTO t(a) VALUES (2)",
	},
	"skipped inserts past the highest rowid": {
		before: "INSERT INTO t(id) VALUES (9223372036854775806)", after: ignoreAfterInsert + "INSERT INTO t(a) VALUES (1), (1), (1)",
	},
	"skipped update and delete": {after: `CREATE TRIGGER user1 AFTER UPDATE ON t BEGIN SELECT RAISE(IGNORE); END;
		CREATE TRIGGER user2 AFTER DELETE ON t BEGIN SELECT RAISE(IGNORE); END;
		UPDATE t SET id = 9, a = 3 WHERE id = 1; DELETE FROM t WHERE id = 2`},
	"skipped by a temporary trigger": {
		after: "CREATE TEMP TRIGGER user AFTER INSERT ON t BEGIN SELECT RAISE(IGNORE); END; INSERT INTO t(a) VALUES (1)",
	},
	"OR FAIL in a user's trigger": {
		after:   "CREATE TRIGGER user AFTER INSERT ON t BEGIN SELECT RAISE(FAIL, 'no'); END; INSERT INTO t(a) VALUES (1)",
		refusal: "no",
	},
	"OR FAIL halfway": {before: "CREATE UNIQUE INDEX un ON t(u)", after: "UPDATE OR FAIL t SET a = 2, u = 5", refusal: "UNIQUE"},
}

func TestTraps(t *testing.T) {
	for name, trap := range traps {
		t.Run(name, func(t *testing.T) {
			// With a schema change after the index was stored, a reader counts rows, which would hide a miss.
			schema, writes := "", trap.after
			if at := strings.LastIndex(writes, "END;"); at >= 0 {
				schema, writes = writes[:at+4], writes[at+4:]
			}
			db := sqltest.Memory(t, fewRows, trap.before, create, schema, optimize)
			before := db.Text(answer)
			if trap.refusal == "" {
				db.Run(writes)
			} else if _, err := db.Exec(writes); err == nil || !strings.Contains(err.Error(), trap.refusal) {
				t.Fatalf("got %v, want an error with %q", err, trap.refusal)
			}
			if db.Text(answer) == before {
				t.Error("the write did not change the answer")
			}
			wantRight(t, db, "rowid")
			db.Run(optimize)
			wantRight(t, db, "rowid")
		})
	}
}

func TestTrapsFromAProgramWithoutTheExtension(t *testing.T) {
	for name, trap := range traps {
		t.Run(name, func(t *testing.T) {
			path := tempPath(t)
			db := sqltest.Open(t, path+"?_sync=0", fewRows, trap.before, create, answer)
			output, err := sqltest.TryShell(t, path, "PRAGMA synchronous = OFF;"+trap.after+";")
			if (err != nil) != (trap.refusal != "") || !strings.Contains(output, trap.refusal) {
				t.Fatalf("%v: %s", err, output)
			}
			wantRight(t, db, "rowid")
		})
	}
}

func TestKeyedTraps(t *testing.T) {
	const keyed = "CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, key=k);"
	t.Run("replace of a row with another key", func(t *testing.T) {
		db := sqltest.Memory(t, fewRows, "ALTER TABLE t ADD k; UPDATE t SET k = id / 2; CREATE UNIQUE INDEX un ON t(u)", keyed, answer)
		db.Run("REPLACE INTO t VALUES (1, 3, 'z', 70, 8)")
		wantRight(t, db, "k")
	})
	t.Run("replace that cannot be foreseen", func(t *testing.T) {
		db := sqltest.Memory(t, fewRows, "ALTER TABLE t ADD k; UPDATE t SET k = id", hiddenUnique, keyed)
		db.Run("INSERT INTO t(u, k) VALUES (5, 5)")
		wantRight(t, db, "k")
		db.Run("REPLACE INTO t(u, k) VALUES (20, 9)")
		wantStale(t, db, "k", "a REPLACE deleted rows", optimize)
	})
	t.Run("such a replace after a trigger has deleted and optimized", func(t *testing.T) {
		db := sqltest.Memory(t, fewRows, "ALTER TABLE t ADD k; UPDATE t SET k = id", hiddenUnique, keyed,
			"CREATE TRIGGER user AFTER UPDATE ON t BEGIN DELETE FROM t WHERE id = 4; "+optimize+" END")
		db.Run("UPDATE t SET a = 5 WHERE id = 1; REPLACE INTO t(u, k) VALUES (20, 9)")
		wantStale(t, db, "k", "a REPLACE deleted rows", optimize)
	})
	t.Run("generated key whose write is cut short", func(t *testing.T) {
		db := sqltest.Memory(t, fewRows, "ALTER TABLE t ADD k AS (id * 2)", keyed, ignoreAfterInsert)
		db.Run("INSERT INTO t(a) VALUES (1)")
		wantStale(t, db, "k", "a write to the key was cut short", optimize)
	})
	t.Run("bad key written later", func(t *testing.T) {
		db := sqltest.Memory(t, fewRows, "ALTER TABLE t ADD k; UPDATE t SET k = id", keyed)
		db.Run("UPDATE t SET k = 7.5 WHERE id = 7")
		db.WantError("row 7 of t has the key 7.5", answer)
		db.WantError("row 7 of t has the key 7.5", optimize)
		db.Run("UPDATE t SET k = 8 WHERE id = 7")
		wantRight(t, db, "k")
	})
}

func TestUnreadableSetWrittenLater(t *testing.T) {
	const tagged = "SELECT id FROM threshold(1, 'has(tags, 1)')"
	db := sqltest.Memory(t, fewRows, "ALTER TABLE t ADD tags; CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, tags SET)")
	db.Run("UPDATE t SET tags = '[1' WHERE id = 4")
	for _, command := range []string{check, optimize} {
		db.Run(command)
		db.WantError("row 4", tagged)
		wantRight(t, db, "rowid")
	}
	db.Run("UPDATE t SET tags = '[1]' WHERE id = 4")
	db.Want("4", tagged)
}

func TestQueryInsideAUsersTrigger(t *testing.T) {
	for _, when := range []string{"BEFORE", "AFTER"} {
		for _, command := range []string{"", optimize, rebuild} {
			t.Run(when+" "+command, func(t *testing.T) {
				db := sqltest.Memory(t, fewRows, hiddenUnique, create, "CREATE TABLE seen(same)")
				for _, operation := range []string{"INSERT", "UPDATE", "DELETE"} {
					db.Run("CREATE TRIGGER user_" + operation + " " + when + " " + operation + " ON t BEGIN " + command +
						"INSERT INTO seen SELECT (" + answer + ") IS (" + plainAnswer("rowid") + "); END")
				}
				db.Run("REPLACE INTO t(a, u) VALUES (1, 20), (3, 5); UPDATE t SET a = a + 1, id = id + 20; DELETE FROM t WHERE a = 2")
				db.Want("10|10", "SELECT count(*), sum(same) FROM seen")
				wantRight(t, db, "rowid")
			})
		}
	}
}

func TestWriteUndoneAfterATriggerHasSeenIt(t *testing.T) {
	for _, write := range []string{"INSERT INTO t(a) VALUES (9)", "REPLACE INTO t(a, u) VALUES (9, 20)", "REPLACE INTO t VALUES (1, 9, 'z', 20)"} {
		db := sqltest.Memory(t, fewRows, hiddenUnique, create,
			"CREATE TRIGGER user AFTER INSERT ON t WHEN new.a = 9 BEGIN SELECT RAISE(ABORT, 'undone') WHERE ("+answer+") NOT NULL; END")
		// The replaced row is pending, and the log then grows, so that the row is read again only once.
		db.Run("UPDATE t SET a = 1 WHERE id = 2; " + answer)
		db.Run("INSERT INTO t(id) SELECT value FROM json_each('[11, 12, 13, 14, 15, 16, 17, 18, 19]')")
		db.WantError("undone", write)
		wantRight(t, db, "rowid")
	}
}

func TestOptimizeFromTheDeleteOfAReplaceKeepsTheTransaction(t *testing.T) {
	db := sqltest.Memory(t, fewRows, "CREATE UNIQUE INDEX un ON t(u)", create,
		"CREATE TRIGGER user BEFORE DELETE ON t BEGIN "+optimize+" END; PRAGMA recursive_triggers = ON", optimize,
		"CREATE TABLE outdates_statements(x)")
	db.Run("BEGIN; INSERT INTO t(id) VALUES (9); UPDATE OR REPLACE t SET u = 20 WHERE id = 1; COMMIT")
	db.Want("1 4 7 9", "SELECT id FROM t ORDER BY id")
	wantRight(t, db, "rowid")
}

func TestRollbackReusesTheLogsPositions(t *testing.T) {
	for _, command := range []string{"", optimize, rebuild} {
		db := sqltest.Memory(t, fewRows, create)
		for _, id := range []string{"1", "2", "4"} {
			db.Run("SAVEPOINT s; UPDATE t SET a = 3 WHERE id = " + id + ";" + command)
			wantRight(t, db, "rowid")
			db.Run("ROLLBACK TO s; RELEASE s")
		}
		wantRight(t, db, "rowid")
	}
}

func TestStatementModifiesTheTableThatItReads(t *testing.T) {
	for _, write := range []string{
		"UPDATE t SET a = 1, id = id + 5000 WHERE id IN $",
		"DELETE FROM t WHERE id IN $",
		"INSERT INTO t(a, b) SELECT 1, 'x' FROM $",
		"UPDATE t SET a = 3 FROM $ AS hit WHERE t.id = hit.id + 1",
		"INSERT INTO t(id, a) SELECT id + 1, 1 FROM $ WHERE true ON CONFLICT DO UPDATE SET a = 1, b = 'x'",
	} {
		db, plain := sqltest.Memory(t, manyRows(3000), create), sqltest.Memory(t, manyRows(3000))
		db.Run(strings.Replace(write, "$", "threshold(2, 'a = 1', 'b = ''x''')", 1))
		plain.Run("CREATE TABLE hits AS SELECT id FROM t WHERE a = 1 AND b = 'x';" + strings.Replace(write, "$", "hits", 1))
		db.Want(plain.Text(plainAnswer("rowid")), answer)
		wantRight(t, db, "rowid")
	}
}

func TestOpenCursorOutlivesWritesAndOptimize(t *testing.T) {
	for _, query := range []string{"SELECT id FROM threshold(0, 'a = 1')", "SELECT 0 FROM idx WHERE column_name = 'b'"} {
		db := sqltest.Memory(t, manyRows(9000), create)
		want := len(strings.Fields(db.Text(query)))
		tx := db.MustBegin()
		rows, err := tx.Query(query)
		must(t, err)
		got := 0
		for ; rows.Next(); got++ {
			if got%1000 == 0 {
				tx.MustExec("UPDATE t SET a = a + 1 WHERE id % 100 = 0;" + optimize)
			}
		}
		must(t, rows.Err())
		must(t, tx.Commit())
		if got != want {
			t.Errorf("%s: %d rows, want %d", query, got, want)
		}
		wantRight(t, db, "rowid")
	}
}

func TestWritesReportTheirOwnRows(t *testing.T) {
	db := sqltest.Memory(t, fewRows, create, "INSERT INTO t(id) VALUES (30), (31)")
	db.Want("31|2", "SELECT last_insert_rowid(), changes()")
	db.Run(optimize + rebuild)
	db.Want("31", "SELECT last_insert_rowid()")
}

func TestIDsAtTheEndsOfTheRange(t *testing.T) {
	const far = `INSERT INTO t(id, a) VALUES (-9223372036854775808, 1), (-4294967297, 3), (-65536, 1), (-1, 1), (0, 3),
		(4294967296, 1), (9223372036854775807, 3);`
	for _, steps := range []string{far + create, create + far, create + far + optimize} {
		db := sqltest.Memory(t, fewRows, steps)
		wantRight(t, db, "rowid")
		db.Run("INSERT INTO t(a) VALUES (1); DELETE FROM t WHERE id < -65536")
		wantRight(t, db, "rowid")
	}
}
