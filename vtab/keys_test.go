package vtab_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// keyedRows has several rows to some keys, keys that only NOCASE or RTRIM takes for equal, and
// texts that UTF-8 and UTF-16 order differently. None of its text keys looks like a number.
const keyedRows = `INSERT INTO t(k, a, b, name) SELECT column1, row_number() OVER () % 3, row_number() OVER () % 2,
		substr('anne hanna nana', 1 + row_number() OVER () % 5, 4) FROM (VALUES
	(10), (9), ('9'), ('100'), (-3), (5000000000), ('85123A'), ('85123a'), ('85123A '), ('85123A'), (''), ('[x'), ('{x'), ('a' || char(0) || 'b'),
	('é'), ('ā'), ('ｱ'), ('😀'), (x''), (x'39'), (x'00ff'), (x'00ff'), (NULL));`

// keyedOracle gives each id, the key as it is stored, and the count of twoPredicates.
const keyedOracle = `
	CREATE VIEW rows AS SELECT *,
		iif(typeof(k) = 'real' OR CAST(CAST(k AS INTEGER) AS TEXT) = +k COLLATE BINARY, CAST(k AS INTEGER), k) COLLATE BINARY AS id FROM t WHERE k NOT NULL;
	CREATE VIEW expected AS SELECT id, min(k COLLATE BINARY) COLLATE BINARY AS quorum_key, max(a = 1) + max(b = 1) AS matches FROM rows GROUP BY id;`

const (
	twoPredicates = "'a = 1', 'b = 1', ?1"
	keyedIndex    = "CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, b, name QGRAM(2), key=k);"
)

// keyedTable is a database with its ways to answer.
type keyedTable struct {
	*sqltest.DB
	// options chooses the index or a scan.
	options string
}

// inEachState runs a test on some rows as an index stores them, as pending changes, and by both kinds of scan.
func inEachState(t *testing.T, encoding, keyType, rows string, test func(*testing.T, keyedTable)) {
	const byIndex, byScan = `{"table": "idx"}`, `{"table": "idx", "algorithm": "scan"}`
	for _, state := range []struct{ name, script, options, access string }{
		{"stored", rows + keyedIndex, byIndex, "index"},
		{"pending", keyedIndex + rows, byIndex, "index"},
		{"scan", rows + keyedIndex, byScan, "scan"},
		{"stale", keyedIndex + "DROP TRIGGER idx_after_insert;" + rows, byIndex, "scan"},
	} {
		t.Run(encoding+" "+keyType+" "+state.name, func(t *testing.T) {
			sqltest.LimitSegments(t, 4)
			db := sqltest.Memory(t, "PRAGMA encoding = '"+encoding+"'", "CREATE TABLE t(k "+keyType+", a, b, name TEXT); CREATE INDEX by_k ON t(k)",
				keyedOracle, state.script)
			test(t, keyedTable{db, state.options})
			db.Want(state.access, "SELECT access FROM threshold_explain(1, 'a = 1', ?)", state.options)
		})
	}
}

func onEachKeyedTable(t *testing.T, test func(*testing.T, keyedTable)) {
	for _, keyType := range []string{"", "TEXT", "INTEGER", "REAL", "TEXT COLLATE NOCASE", "COLLATE RTRIM"} {
		inEachState(t, "UTF-8", keyType, keyedRows, test)
	}
	inEachState(t, "UTF-16le", "", keyedRows, test)
	inEachState(t, "UTF-16be", "TEXT COLLATE NOCASE", keyedRows, test)
}

const bothNames = "SELECT id, typeof(id), quorum_key, typeof(quorum_key), matches FROM "

func TestEveryRowSetGivesKeys(t *testing.T) {
	onEachKeyedTable(t, func(_ *testing.T, db keyedTable) {
		for call, condition := range map[string]string{
			"threshold(1, ": "matches >= 1", "at_most(1, ": "matches <= 1", "exactly(1, ": "matches = 1", "count_between(0, 2, ": "1",
			"majority(": "matches >= 1", "parity(": "matches = 1", "symmetric('[0, 2]', ": "matches != 1", "best_match(": "matches = 2",
		} {
			db.WantSame(bothNames+"expected WHERE "+condition+" ORDER BY id", bothNames+call+twoPredicates+")", db.options)
		}
		for _, order := range []string{"id", "quorum_key", "id DESC", "matches DESC, id LIMIT 9", "matches DESC, quorum_key", "quorum_key COLLATE NOCASE, id"} {
			db.WantSame(bothNames+"expected ORDER BY "+order, bothNames+"at_most(2, "+twoPredicates+") ORDER BY "+order, db.options)
		}
		near := "(SELECT id, quorum_key, min(fuzzy_distance(name, 'anna')) AS distance FROM expected JOIN rows USING (id) GROUP BY id HAVING distance <= 2)"
		for _, order := range []string{"id", "quorum_key", "distance, quorum_key"} {
			db.WantSame("SELECT * FROM "+near+" ORDER BY "+order, "SELECT id, quorum_key, distance FROM fuzzy('name', 'anna', 2, ?) ORDER BY "+order, db.options)
		}
	})
}

func TestWholeResultsCountIDs(t *testing.T) {
	onEachKeyedTable(t, func(_ *testing.T, db keyedTable) {
		db.WantSame("SELECT count(*) FROM expected WHERE matches >= 1", "SELECT threshold_count(1, "+twoPredicates+")", db.options)
		db.WantSame("SELECT matches, count(*) FROM expected GROUP BY 1", "SELECT matches, row_count FROM match_histogram("+twoPredicates+")", db.options)
		db.WantSame("SELECT count(DISTINCT id) FROM rows WHERE a = 1", "SELECT row_count FROM threshold_explain(1, 'a = 1', ?)", db.options)
		db.WantSame("SELECT a, count(DISTINCT id) FROM rows GROUP BY 1", "SELECT value, row_count FROM idx WHERE column_name = 'a'")
		db.WantSame("SELECT a, count(DISTINCT id) FROM rows JOIN expected USING (id) WHERE matches = 2 GROUP BY 1",
			"SELECT value, row_count FROM match_facets(2, "+twoPredicates+") WHERE column_name = 'a' ORDER BY 1", db.options)
	})
}

func TestJoinsOnTheKey(t *testing.T) {
	const set = "threshold(1, " + twoPredicates + ")"
	onEachKeyedTable(t, func(t *testing.T, db keyedTable) {
		db.Run("CREATE TABLE answer(id INTEGER, quorum_key BLOB, matches); INSERT INTO answer SELECT * FROM expected WHERE matches >= 1")
		for _, join := range []string{
			"SELECT t.rowid, s.quorum_key FROM %s s JOIN t ON t.k = s.quorum_key ORDER BY 1, 2",
			"SELECT t.rowid, s.quorum_key FROM %s s JOIN t ON s.quorum_key = t.k ORDER BY 1, 2",
			"SELECT t.rowid, s.quorum_key FROM t LEFT JOIN %s s ON t.k = s.quorum_key ORDER BY 1, 2",
			"SELECT t.rowid, s.quorum_key FROM t CROSS JOIN %s s ON s.quorum_key = t.k ORDER BY 1, 2",
			"SELECT t.rowid, s.id FROM t CROSS JOIN %s s ON t.k = s.id ORDER BY 1, 2",
			"SELECT t.rowid, s.id FROM t LEFT JOIN %s s ON s.id = t.k ORDER BY 1, 2",
			"SELECT t.rowid, s.quorum_key, matches FROM t LEFT JOIN %s s ON s.quorum_key = upper(t.k) COLLATE NOCASE ORDER BY 1, 2",
			"SELECT t.rowid, s.quorum_key FROM t LEFT JOIN %s s ON s.quorum_key = t.k || ' ' COLLATE RTRIM ORDER BY 1, 2",
			"SELECT t.rowid, s.id FROM t LEFT JOIN %s s ON s.id = t.k COLLATE NOCASE ORDER BY 1, 2",
			"SELECT (SELECT count(*) FROM %s s WHERE s.quorum_key = t.k COLLATE NOCASE) FROM t ORDER BY rowid",
			"SELECT rowid FROM t WHERE k IN (SELECT quorum_key FROM %s) ORDER BY 1",
			"SELECT id FROM %s WHERE quorum_key IN (9, '10', '100', 100, '85123A', x'39', 1.5, NULL) ORDER BY 1",
			"SELECT id FROM %s WHERE quorum_key = '85123A' COLLATE NOCASE ORDER BY 1",
			"SELECT id FROM %s WHERE id = '85123A' OR quorum_key = 'ā' OR quorum_key = '85123A' OR id = x'00ff' OR id = '09' ORDER BY 1",
		} {
			// A row set's quorum_key has no collation, and so an ordinary column stands for it only on the right.
			oracle := strings.Replace(fmt.Sprintf(join, "answer"), "s.quorum_key = t.k ORDER", "s.quorum_key = t.k COLLATE BINARY ORDER", 1)
			db.WantSame(oracle, fmt.Sprintf(join, set), db.options)
		}
		for query, want := range map[string]string{
			"SELECT t.a FROM " + set + " s JOIN t ON t.k = s.quorum_key": "USING INDEX by_k (k=?)",
			"SELECT matches FROM " + set + " WHERE quorum_key = 'é'":     "one id",
		} {
			if plan := db.Text("EXPLAIN QUERY PLAN "+query, db.options); !strings.Contains(plan, want) {
				t.Errorf("%s\nhas the plan %s", query, plan)
			}
		}
	})
}

// SQLite tells a virtual table neither the affinity nor the collation of a subquery.
func TestInComparesAsOnATable(t *testing.T) {
	const set = "threshold(1, " + twoPredicates + ")"
	test := func(_ *testing.T, db keyedTable) {
		db.Run(`CREATE TABLE answer(id INTEGER, quorum_key BLOB, matches); INSERT INTO answer SELECT * FROM expected WHERE matches >= 1;
			CREATE TABLE o(n INTEGER, r REAL, s TEXT, folded TEXT COLLATE NOCASE, raw);
			INSERT INTO o SELECT column1, column1, column1, column1, column1 FROM (VALUES (9), ('100'), ('010'), (-3.0), (NULL), (x'39'), ('85123a'), ('é '))`)
		for _, list := range []string{"n", "r", "s", "folded", "raw", "s COLLATE NOCASE", "s COLLATE RTRIM", "+n", "CAST(n AS TEXT)"} {
			for _, where := range []string{"1", "typeof(n) = 'integer'", "0"} {
				for _, column := range []string{"id", "quorum_key"} {
					rest := fmt.Sprintf(" WHERE %s IN (SELECT %s FROM o WHERE %s) ORDER BY id", column, list, where)
					db.WantSame("SELECT id, matches FROM answer"+rest, "SELECT id, matches FROM "+set+rest, db.options)
				}
			}
		}
	}
	onEachKeyedTable(t, test)
	inEachState(t, "UTF-8", "TEXT", "INSERT INTO t(k, a, b) VALUES (9, 1, 1), (10, 1, 0), (100, 0, 1), (7, 0, 0);", test)
}

func TestALookUpUnderACollationGivesOnlyTheKeysThatMayEqual(t *testing.T) {
	db := sqltest.Memory(t, `CREATE TABLE t(k TEXT COLLATE NOCASE, a);
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300) INSERT INTO t SELECT 'Key' || i, i % 2 FROM n;
		CREATE VIRTUAL TABLE idx USING bitmap_index(t, a, key=k)`)
	given := 0
	db.OnDriver(func(c *sqlite3.SQLiteConn) error {
		return c.RegisterFunc("note", func(any) bool { given++; return true }, false)
	})
	const join = "SELECT count(s.quorum_key) FROM t LEFT JOIN threshold(1, 'a = 1') s ON note(s.matches) AND t.k = s.quorum_key"
	db.Want("150", join)
	if given != 150 {
		t.Errorf("the join looked at %d rows of the set", given)
	}
	// Under the host's own NOCASE, all keys are equal.
	db.OnDriver(func(c *sqlite3.SQLiteConn) error {
		return c.RegisterCollation("NOCASE", func(string, string) int { return 0 })
	})
	db.Want("45000", join)
}

func TestRowidIsTheSameUnderEveryPlan(t *testing.T) {
	const set = "at_most(2, " + twoPredicates + ")"
	inEachState(t, "UTF-8", "", keyedRows, func(_ *testing.T, db keyedTable) {
		db.WantSame("SELECT count(*), 'integer', sum(typeof(id) = 'integer') FROM expected",
			"SELECT count(DISTINCT rowid), group_concat(DISTINCT typeof(rowid)), sum(rowid = id) FROM "+set, db.options)
		for _, other := range []string{
			set + " u ON u.rowid = s.rowid AND +u.id = s.id",
			set + " u ON u.id = s.id AND +u.rowid = s.rowid",
			"(SELECT rowid AS r, id FROM " + set + " ORDER BY matches DESC LIMIT -1) u ON u.id = s.id AND u.r = s.rowid",
		} {
			db.WantSame("SELECT count(*) FROM expected", "SELECT count(*) FROM "+set+" s CROSS JOIN "+other, db.options)
		}
		db.Want(db.Text("SELECT id FROM "+set+" ORDER BY +rowid", db.options), "SELECT id FROM "+set+" ORDER BY rowid", db.options)
	})
}

func TestKeyIsTheRowidWithoutAKey(t *testing.T) {
	db := sqltest.Memory(t, items)
	db.WantSame("SELECT id, 'integer' FROM expected", "SELECT quorum_key, typeof(quorum_key) FROM "+rowSet)
	db.Want("13", "SELECT id FROM "+rowSet+" WHERE quorum_key = 13")
	db.Want("", "SELECT id FROM "+rowSet+" WHERE quorum_key = '13'")
	db.Want("1", "SELECT * FROM "+rowSet+" LIMIT 1")
}

func TestIDStoredInSeveralWaysGivesTheLeastKey(t *testing.T) {
	const rows = "INSERT INTO t(k, a) VALUES ('7', 1), (7, 2), ('8', 1), (8.0, 2), (9.0, 1), (9, 2), ('10', 1);"
	inEachState(t, "UTF-8", "", rows, func(_ *testing.T, db keyedTable) {
		const keys = "SELECT quote(quorum_key) FROM threshold(1, 'a = 1', ?)"
		db.Want("7 8.0 9 '10'", keys, db.options)
		db.Run("DELETE FROM t WHERE a = 2")
		db.Want("'7' '8' 9.0 '10'", keys, db.options)
		db.Want("9.0 '10' '7' '8'", keys+" ORDER BY quorum_key", db.options)
	})
}

func TestKeysThatLookLikeNumbers(t *testing.T) {
	for _, key := range []string{"007", "1e5", " 7", "7 ", "+7", "-0", "7.0", ".5", "9223372036854775808"} {
		rows := "INSERT INTO t(k, a, b, name) VALUES ('7', 1, 1, 'x'), ('" + key + "', 2, 2, 'y'), ('z', 2, 3, 'z');"
		inEachState(t, "UTF-16le", "TEXT", rows, func(_ *testing.T, db keyedTable) {
			for _, set := range []string{"threshold(1, 'a = 1', ?1)", "similar(7, 1, ?1)", "fuzzy('name', 'x', 0, ?1)"} {
				db.WantError("'"+key+"' equal to a number: read the column quorum_key", "SELECT * FROM "+set, db.options)
				db.WantError("quorum_key", "SELECT 1 FROM "+set+" WHERE id = 7", db.options)
				db.Want("7|1", "SELECT quorum_key, count(*) FROM "+set, db.options)
			}
			db.Want(key, "SELECT quorum_key FROM similar(?, 2, ?)", key, db.options)
			db.Want(key, "SELECT quorum_key FROM threshold(1, 'a > 0', ?) WHERE quorum_key = ?", db.options, key)
			db.WantSame("SELECT k FROM t, (SELECT CAST(7 AS INT) AS n) WHERE k = n ORDER BY 1",
				"SELECT quorum_key FROM (SELECT CAST(7 AS INT) AS n) CROSS JOIN threshold(1, 'a > 0', ?) WHERE quorum_key = n ORDER BY 1", db.options)
			db.Run("DELETE FROM t WHERE b = 2")
			db.Want("7 z", "SELECT id FROM threshold(1, 'a > 0', ?)", db.options)
		})
	}
}

func TestIDIsRefusedJustWhereSQLiteSeesANumber(t *testing.T) {
	db := sqltest.Memory(t, "CREATE TABLE t(k TEXT, n NUMERIC); CREATE VIRTUAL TABLE idx USING bitmap_index(t, key=k)")
	for _, key := range []string{
		"7.", ".", "-", "1e", "1e+", "1E+5", "e5", "1e999", "0x10", "1_000", "Inf", "NaN", "\t7\n", "\v7\f", "7 7", "- 7", "--7", "7\u00a0", "٧", "7\x00", "7\x00x",
	} {
		db.Run("DELETE FROM t; INSERT INTO t VALUES (?, ?)", key, key)
		_, err := db.Try("SELECT id FROM at_most(0, NULL)")
		isNumber := db.Text("SELECT typeof(n) FROM t") != "text"
		// Versions of SQLite differ on text with a NUL, so that may be refused needlessly.
		if isNumber && err == nil || !isNumber && err != nil && !strings.Contains(key, "\x00") {
			t.Errorf("%q is a number to SQLite: %v; reading id gave %v", key, isNumber, err)
		}
	}
}

func TestEveryKeyIsAPrototype(t *testing.T) {
	const (
		shared = `SELECT p.id, r.id, count(DISTINCT iif(r.a = p.a, r.a, NULL)) + count(DISTINCT iif(r.b = p.b, r.b, NULL)) AS matches
			FROM rows p, rows r WHERE %s GROUP BY 1, 2 HAVING matches >= 2 ORDER BY 1, 2`
		inArray = "json_array(iif(typeof(p.quorum_key) = 'blob', json_object('blob', hex(p.quorum_key)), p.quorum_key))"
		bare    = "p.id NOT IN ('[x', '{x')"
	)
	onEachKeyedTable(t, func(_ *testing.T, db keyedTable) {
		db.WantSame(fmt.Sprintf(shared, bare),
			"SELECT p.id, s.id, s.matches FROM (SELECT * FROM expected p WHERE "+bare+" LIMIT -1) p, similar(p.quorum_key, 2, ?) s ORDER BY 1, 2", db.options)
		db.WantSame(fmt.Sprintf(shared, "1"), "SELECT p.id, s.id, s.matches FROM expected p, similar("+inArray+", 2, ?) s ORDER BY 1, 2", db.options)
		db.Want("", "SELECT id FROM similar('no such key', 1, ?)", db.options)
		db.WantError("JSON array", "SELECT id FROM similar('[x', 1, ?)", db.options)
	})
}

func TestPrototypesAreReadAsBeforeWhereTheyAreNoKeys(t *testing.T) {
	const rows = "INSERT INTO t(k, a) VALUES (7, 1), (71053, 2), ('85123A', 3);"
	inEachState(t, "UTF-8", "", rows, func(_ *testing.T, db keyedTable) {
		const like = "SELECT quorum_key FROM similar(%s, 1, ?)"
		db.Want("71053 85123A", fmt.Sprintf(like, `'["85123A", 71053]'`), db.options)
		db.Want("7", fmt.Sprintf(like, "'007'"), db.options)
		db.Want("7", fmt.Sprintf(like, `'["007"]'`), db.options)
		db.Want("7", fmt.Sprintf(like, "bitmap_range(1, 9)"), db.options)

		db.Run("INSERT INTO t(k, a) VALUES ('007', 4), (bitmap_range(1, 9), 5)")
		db.Want("007", fmt.Sprintf(like, "'007'"), db.options)
		db.WantSame("SELECT bitmap_range(1, 9)", fmt.Sprintf(like, "bitmap_range(1, 9)"), db.options)
		db.Want("", fmt.Sprintf(like, "bitmap_range(1, 8)"), db.options)

		db.Run("DELETE FROM t WHERE a > 2")
		db.Want("7", fmt.Sprintf(like, "bitmap_range(1, 8)"), db.options)
		db.WantError("only where the index has text keys", fmt.Sprintf(like, "'85123A'"), db.options)
	})
}

func TestBitmapsHoldOnlyIntegers(t *testing.T) {
	for key, named := range map[string]string{"'85123A'": "'85123A'", "x'c0ffee'": "c0ffee"} {
		rows := "INSERT INTO t(k, a, b) VALUES ('7', 1, 1), (8, 1, 2), (" + key + ", 2, 2);"
		inEachState(t, "UTF-8", "", rows, func(t *testing.T, db keyedTable) {
			for _, sql := range []string{"SELECT threshold_bitmap(1, 'b = 2', ?)", "SELECT symmetric_bitmap('[0]', 'a = 1', ?)", "SELECT bitmap_agg(id) FROM threshold(1, 'b = 2', ?)"} {
				if _, err := db.Try(sql, db.options); !strings.Contains(strings.ToLower(fmt.Sprint(err)), strings.ToLower(named)) {
					t.Errorf("%s\ngave %v, which does not name the key", sql, err)
				}
			}
			db.Want("[7,8]", "SELECT bitmap_to_json(threshold_bitmap(1, 'a = 1', ?))", db.options)
			db.Want("0|1|NULL 1|2|[7,8]", "SELECT matches, row_count, bitmap_to_json(bitmap) FROM (SELECT * FROM match_histogram('a = 1', ?))", db.options)
			db.Want("1|1|[7] 2|2|NULL", "SELECT value, row_count, bitmap_to_json(bitmap) FROM (SELECT * FROM idx) WHERE column_name = 'b'")
			db.Want("8", "SELECT id FROM threshold(1, bitmap_range(8, 99999), ?)", db.options)
			db.WantSame("VALUES (7), ("+key+")", "SELECT id FROM at_most(0, bitmap_range(8, 99999), ?)", db.options)
		})
	}
}

func TestBadKeysNameTheirRow(t *testing.T) {
	for _, c := range []struct{ encoding, key, fault string }{
		{"UTF-8", "2.5", "has the key 2.5 in column \"k\", which does not convert to an integer"},
		{"UTF-8", "1e19", "does not convert to an integer"},
		{"UTF-16be", "-9e999", "does not convert to an integer"},
		{"UTF-8", "zeroblob(65537)", "is longer than 64 KiB"},
		{"UTF-16le", "hex(zeroblob(32768)) || 'x'", "is longer than 64 KiB"},
		{"UTF-16le", "CAST(x'00d8' AS TEXT)", "is not valid Unicode"},
	} {
		const rows = "INSERT INTO t(k, a, name) VALUES (1, 1, 'x'), (zeroblob(65536), 1, 'x'), (hex(zeroblob(32768)) || '', 1, 'x');"
		inEachState(t, c.encoding, "", rows, func(_ *testing.T, db keyedTable) {
			db.Run("INSERT INTO t(rowid, k, a) VALUES (42, " + c.key + ", 2)")
			for _, from := range []string{"threshold(1, 'a = 1', ?)", "similar(1, 1, ?)", "fuzzy('name', 'x', 1, ?)", "match_histogram('a = 1', ?)"} {
				db.WantError("row 42 of t has the key", "SELECT count(*) FROM "+from, db.options)
			}
			for _, sql := range []string{"SELECT * FROM idx", "INSERT INTO idx(idx) VALUES ('optimize')", strings.Replace(keyedIndex, "idx", "other", 1)} {
				db.WantError("row 42 of t has the key", sql)
				db.WantError(c.fault, sql)
			}
			db.Run("DELETE FROM t WHERE rowid = 42")
			db.Want("1 65536 65536", "SELECT length(quorum_key) FROM threshold(1, 'a = 1', ?)", db.options)
		})
	}
}

func TestShortestKeysAreStored(t *testing.T) {
	for _, key := range []string{"''", "X''", "0"} {
		db := sqltest.Memory(t, "CREATE TABLE t(k, a); INSERT INTO t VALUES ("+key+", NULL); CREATE VIRTUAL TABLE idx USING bitmap_index(t, key=k)")
		db.Want(key, "SELECT quote(quorum_key) FROM threshold(1, 'a IS NULL')")
	}
}

// The key's collation takes the two keys for the same, and the user's trigger keeps the index's own AFTER trigger from firing.
func TestKeyChangesWithinItsCollation(t *testing.T) {
	for _, c := range []struct{ keyType, from, to string }{
		{"TEXT COLLATE NOCASE", "'a'", "'A'"}, {"COLLATE RTRIM", "'a '", "'a'"}, {"COLLATE RTRIM", "'7'", "'7 '"}, {"TEXT COLLATE RTRIM", "'7 '", "'7'"},
	} {
		db := sqltest.Memory(t, "CREATE TABLE t(k "+c.keyType+", a); INSERT INTO t VALUES ("+c.from+", 1)",
			"CREATE VIRTUAL TABLE idx USING bitmap_index(t, key=k)",
			"CREATE TRIGGER user AFTER UPDATE ON t BEGIN SELECT RAISE(IGNORE); END")
		db.Want(c.from, "SELECT quote(quorum_key) FROM threshold(1, 'a = 1')")
		db.Run("UPDATE t SET k = " + c.to)
		db.Want(c.to, "SELECT quote(quorum_key) FROM threshold(1, 'a = 1')")
		db.Want("ok", "SELECT state FROM bitmap_index_status")
	}
}
