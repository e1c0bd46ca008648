package hosttest

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

var dumpRecipe = regexp.MustCompile("(?s)```python\n([^`]*def dump[^`]*)```")

func TestPythonDumpOfTheManualRestores(t *testing.T) {
	interpreter, j := python(t), newJob(t)
	manual, err := os.ReadFile(inCheckout("docs/operations.md"))
	must(t, err)
	recipe := dumpRecipe.FindSubmatch(manual)
	if recipe == nil {
		t.Fatal("the manual has no recipe")
	}
	copyFile(t, inCheckout("packaging/python/sqlite_quorum/__init__.py"), filepath.Join(j.folder, "sqlite_quorum", "__init__.py"))
	copyFile(t, sqltest.Library(t), filepath.Join(j.folder, "sqlite_quorum", "quorum.so"))
	j.want(j.run(interpreter, "-c", string(recipe[1])+`
import os
db, restored = sqlite3.connect(os.environ["DATABASE"]), sqlite3.connect(":memory:")
sqlite_quorum.load(db)
sqlite_quorum.load(restored)
db.executescript(os.environ["CREATE_INDEX"] + "; UPDATE listings SET rent = rent WHERE id < 9")
restored.executescript("\n".join(dump(db)))
for connection in db, restored:
    print(*connection.execute(os.environ["QUERY"]).fetchone())
    print(*connection.execute("SELECT name, state FROM bitmap_index_status").fetchone())
`), "ANSWER", "idx ok", "ANSWER", "idx ok")
}
