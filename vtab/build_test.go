package vtab_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// Two segments, with a value of its own in each row.
const manyRows = `
	CREATE TABLE t(id INTEGER PRIMARY KEY, few, unique_text, tags);
	WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 70000)
	INSERT INTO t SELECT i, i % 5, 'row ' || i, json_array(i % 3) FROM s;`

const indexManyRows = "CREATE VIRTUAL TABLE idx USING bitmap_index(t, few, unique_text, tags SET);"

func TestConcurrentBuildsStoreWhatOneThreadDoes(t *testing.T) {
	db := sqltest.Memory(t, manyRows)
	defer db.Run("SELECT quorum_config('threads', ?)", db.Text("SELECT quorum_config('threads')"))
	var stored []string
	for _, threads := range []int{1, 3} {
		db.Run("SELECT quorum_config('threads', ?)", threads)
		for _, row := range []int{1, 65536} {
			db.Run("BEGIN; UPDATE t SET tags = 'bad' WHERE id = ?", row)
			db.WantError(fmt.Sprintf(`row %d, column "tags"`, row), indexManyRows)
			db.Run("ROLLBACK")
		}
		db.Run(indexManyRows)
		stored = append(stored, db.Text("SELECT * FROM idx_data"))
		db.Run("DROP TABLE idx")
	}
	if stored[0] != stored[1] {
		t.Error("the blocks differ")
	}
}

func TestANewProcessLoadsOnlyWhatItsQueryNeeds(t *testing.T) {
	path := filepath.Join(t.TempDir(), "many.db")
	got := sqltest.Shell(t, path, manyRows+indexManyRows+"SELECT threshold_count(2, 'few = 2', 'unique_text = ''row 7''');")
	got += " " + sqltest.Shell(t, path, `
		SELECT id FROM threshold(2, 'few = 2', 'unique_text = ''row 7''');
		SELECT quorum_config('cache_used') BETWEEN 1 AND bytes / 8 FROM bitmap_index_status;`)
	if got != "1 7\n1" {
		t.Errorf("the count, the row, and whether an eighth of the index was enough: %q", got)
	}
}
