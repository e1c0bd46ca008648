package vtab_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

const items = `
	CREATE TABLE items(id INTEGER PRIMARY KEY, a, b);
	WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 40) INSERT INTO items SELECT i, i % 3, i % 4 FROM s;
	CREATE VIRTUAL TABLE idx USING bitmap_index(items);
	CREATE TABLE picks(n, t); INSERT INTO picks VALUES (1, 1), (4, 2), (6, 1), ('13', 2), (99, 0), (NULL, NULL), (1.5, 1);
	CREATE VIEW expected AS SELECT id, (a = 1) + (b = 1) AS matches FROM items WHERE matches >= 1`

const rowSet = "threshold(1, 'a = 1', 'b = 1')"

// joins has %s where a row set goes.
var joins = []string{
	"SELECT n, s.matches FROM picks JOIN %s s ON s.id = n ORDER BY 1",
	"SELECT n, s.matches FROM picks CROSS JOIN %s s ON s.id = n ORDER BY 1",
	"SELECT n, s.matches FROM picks LEFT JOIN %s s ON s.id = n ORDER BY 1",
	"SELECT n, s.id FROM %s s LEFT JOIN picks ON s.id = n ORDER BY 2, 1",
	"SELECT n, s.id FROM %s s RIGHT JOIN picks ON s.id = n ORDER BY 1",
	"SELECT n, s.id FROM picks FULL JOIN (SELECT id FROM %s LIMIT -1) s ON s.id = n ORDER BY 2, 1",
	"SELECT n, count(*) FROM picks, %s s WHERE s.id > n AND s.matches = t GROUP BY n",
	"SELECT n, (SELECT matches FROM %s WHERE id = n) FROM picks",
	"SELECT n FROM picks WHERE NOT EXISTS (SELECT 1 FROM %s s WHERE s.id = n)",
	"SELECT id FROM items WHERE id NOT IN (SELECT id FROM %s)",
	"SELECT id FROM %s WHERE id = 4 OR id = 13 OR matches = 2 ORDER BY id DESC",
	"SELECT id FROM %s WHERE id = '4' OR id = 5.0 OR id = x'31' ORDER BY id",
	"SELECT s.id, u.id FROM %[1]s s JOIN %[1]s u ON u.id = s.id + 1 ORDER BY 1",
	"SELECT i.b, s.matches FROM items i JOIN %s s USING (id) WHERE i.id > 2 ORDER BY s.matches DESC, s.id LIMIT 7 OFFSET 1",
	"SELECT id FROM %s ORDER BY matches, id",
	"SELECT id FROM %s ORDER BY matches DESC, id DESC",
	"SELECT DISTINCT matches FROM %s ORDER BY matches DESC",
	"SELECT matches, count(*) FROM %s GROUP BY matches ORDER BY matches DESC",
}

// mayRefuse are joins in which SQLite may withhold the arguments.
var mayRefuse = []string{
	"SELECT n, s.id FROM picks RIGHT JOIN %s s ON s.id = n ORDER BY 2, 1",
	"SELECT n, s.id FROM picks FULL JOIN %s s ON s.id = n ORDER BY 2, 1",
	"SELECT n, s.id FROM %s s FULL JOIN picks ON s.id = n ORDER BY 2, 1",
	"SELECT n, s.id, i.a FROM picks JOIN %s s ON s.id = n RIGHT JOIN items i ON i.id = n ORDER BY i.id",
}

// Past 16 arguments, SQLite checks each again on every row.
var longRowSet = "threshold(1, 'a = 1'" + strings.Repeat(", 'a = 7'", 20) + ", 'b = 1')"

func TestJoins(t *testing.T) {
	db := sqltest.Memory(t, items)
	for _, function := range []string{rowSet, longRowSet} {
		for _, join := range joins {
			db.WantSame(fmt.Sprintf(join, "expected"), fmt.Sprintf(join, function))
		}
		for _, join := range mayRefuse {
			got, err := db.Try(fmt.Sprintf(join, function))
			if want := db.Text(fmt.Sprintf(join, "expected")); got != want && (err == nil || !strings.Contains(err.Error(), "did not arrive")) {
				t.Errorf("%s\n got: %s, %v\nwant: %s", join, got, err, want)
			}
		}
	}
}

// The shell's SQLite is older than the driver's, and plans otherwise.
func TestJoinsInTheShell(t *testing.T) {
	var oracle, script string
	for _, function := range []string{rowSet, longRowSet} {
		for _, join := range joins {
			oracle, script = oracle+";"+fmt.Sprintf(join, "expected"), script+";"+fmt.Sprintf(join, function)
		}
		for _, join := range mayRefuse {
			got, err := sqltest.TryShell(t, ":memory:", sqltest.LoadCommand(t)+items+";"+fmt.Sprintf(join, function))
			want := sqltest.Shell(t, ":memory:", items+";"+fmt.Sprintf(join, "expected"))
			if got != want && (err == nil || !strings.Contains(got, "did not arrive")) {
				t.Errorf("%s\n got: %s\nwant: %s", join, got, want)
			}
		}
	}
	if got, want := sqltest.Shell(t, ":memory:", items+script), sqltest.Shell(t, ":memory:", items+oracle); got != want {
		t.Errorf(" got: %s\nwant: %s", got, want)
	}
}

func TestArgumentsFromAnOuterRow(t *testing.T) {
	db := sqltest.Memory(t, items)
	const oracle = "SELECT n, count(id) FROM picks LEFT JOIN items ON (a = 1) + (b = 1) >= t GROUP BY n"
	db.WantSame(oracle, "SELECT n, count(id) FROM picks LEFT JOIN threshold(t, 'a = 1', 'b = 1') GROUP BY n")
	db.WantSame(oracle, "SELECT n, (SELECT count(*) FROM threshold(t, 'a = 1', 'b = 1')) FROM picks ORDER BY n")
	db.WantSame(oracle, "SELECT n, threshold_count(t, 'a = 1', 'b = 1') FROM picks ORDER BY n")
	db.Want("3", "SELECT i.id FROM picks p, picks q, threshold(p.t, 'rowid = ' || (q.n - 1)) s CROSS JOIN items i ON i.id = +s.id WHERE p.n = 1 AND q.n = 4")
	db.Want("2|2 3|3", "SELECT i.id, s.id FROM threshold(1, 'rowid = ' || i.id) s, items i WHERE i.id IN (2, 3)")
	for _, sql := range []string{
		"SELECT 1 FROM items, threshold(id, 'a = 1')",
		"SELECT (SELECT count(*) FROM threshold(1, 'a = ' || id)) FROM items",
		"SELECT (SELECT count(*) FROM threshold(1, 'a = 1', 'a = ' || rowid)) FROM items",
	} {
		if _, err := db.Try(sql); err == nil || !strings.Contains(err.Error(), "qualify") && !strings.Contains(err.Error(), "ambiguous") {
			t.Errorf("%s: %v", sql, err)
		}
	}
}

func TestInnerRowSetIsComputedOnce(t *testing.T) {
	db := sqltest.Memory(t, items)
	calls := 0
	db.OnDriver(func(c *sqlite3.SQLiteConn) error {
		return c.RegisterFunc("counted", func() int { calls++; return 1 }, false)
	})
	for _, join := range joins[:9] {
		calls = 0
		if db.Text(fmt.Sprintf(join, "threshold(1, 'a = counted()', 'b = 1')")); calls != 40 {
			t.Errorf("%s: the predicate ran %d times on 40 rows", join, calls)
		}
	}
}

func TestAPreparedStatementSeesNewRows(t *testing.T) {
	db := sqltest.Memory(t, items)
	statement, err := db.Preparex("SELECT sum((SELECT count(*) FROM threshold(1, 'a = 9') WHERE id > t)) FROM picks WHERE n = 1 OR n = 4")
	if err != nil {
		t.Fatal(err)
	}
	for rows := range 3 {
		var got int
		if err := statement.Get(&got); err != nil || got != 2*rows {
			t.Errorf("got %d, %v after %d rows", got, err, rows)
		}
		db.Run("INSERT INTO items(a) VALUES (9)")
	}
	if err := statement.Close(); err != nil {
		t.Error(err)
	}
}

func TestQueryPlans(t *testing.T) {
	db := sqltest.Memory(t, items)
	for sql, want := range map[string]string{
		"SELECT id FROM %s ORDER BY id":                                                           "threshold of 3 arguments, by id",
		"SELECT id FROM %s WHERE id = 3":                                                          "one id",
		"SELECT id FROM %s ORDER BY matches DESC, rowid":                                          "best first",
		"SELECT a FROM items JOIN %s s USING (id) WHERE id != 3 ORDER BY s.matches DESC LIMIT 10": "best first",
	} {
		if plan := db.Text("EXPLAIN QUERY PLAN " + fmt.Sprintf(sql, rowSet)); !strings.Contains(plan, want) || strings.Contains(plan, "B-TREE") {
			t.Errorf("%s: the plan is %s", sql, plan)
		}
	}
}

func TestViewsAndTriggers(t *testing.T) {
	db := sqltest.Memory(t, items, `
		PRAGMA trusted_schema = OFF;
		CREATE VIEW found AS SELECT id, threshold_count(2, 'a = 1', 'b = 1') AS n FROM `+rowSet+` WHERE majority(id > 36);
		CREATE VIEW unsafe AS SELECT * FROM threshold(1, 'load_extension(a)');
		CREATE VIEW meddling AS SELECT quorum_config('threads', 1);
		CREATE TABLE seen(id);
		CREATE TRIGGER note AFTER INSERT ON items BEGIN INSERT INTO seen SELECT id FROM threshold(1, 'a = ' || new.a); END;
		INSERT INTO items(a) VALUES (8), (8)`)
	db.Want("37|4 40|4", "SELECT * FROM found")
	db.Want("41 41 42", "SELECT * FROM seen")
	db.WantError("unsafe use of load_extension()", "SELECT * FROM unsafe")
	db.WantError("unsafe use of quorum_config()", "SELECT * FROM meddling")
}
