package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
)

func TestIndexReportsSizeAndWarns(t *testing.T) {
	path, db := partsDatabase(t)
	result := quorum(t, "index", path, "parts").ends(exitOK, "Built parts_idx", "600 rows, 612 bitmaps", "│ size   │      10 │")
	if !strings.HasPrefix(result.err, `warning: "serial" has 600 distinct values in 600 rows`) || strings.Count(result.err, "\n") != 1 {
		t.Errorf("warnings: %s", result.err)
	}
	db.Want("parts_idx|ok", "SELECT name, state FROM bitmap_index_status")
}

func TestIndexTakesNamesKindsAndKey(t *testing.T) {
	path, db := partsDatabase(t, `CREATE TABLE "my ""games""" ("owner id", "chess set", "a,b", tags, title);
		INSERT INTO "my ""games""" VALUES (5, 'wood', 1, 'x,y', 'Go'), (5, 'glass', 1, 'y,z', 'Go')`)
	quorum(t, "index", path, `my "games"`, "chess set", "a,b", "tags set(',')", "title QGRAM(2)", "--key", "owner id", "--name", "by owner").
		ends(exitOK, "Built by owner", "1 row,")
	db.Want("a,b|1 chess set|2 tags|3 title|3", `SELECT column_name, count(*) FROM "by owner" GROUP BY 1`)
}

func TestIndexTakesEveryKind(t *testing.T) {
	parameters := map[bitmapindex.Parameter]string{bitmapindex.SeparatorParameter: "'|'", bitmapindex.QParameter: "2"}
	for _, kind := range bitmapindex.Kinds {
		inside := parameters[kind.Parameter]
		if kind.Modifier != "" {
			inside += ", " + kind.Modifier
		}
		for _, form := range []string{"%s(%s)", "%s ( %s )"} {
			declared := kind.Keyword
			if inside != "" {
				declared = fmt.Sprintf(form, kind.Keyword, inside)
			}
			path, _ := partsDatabase(t, `CREATE TABLE notes AS SELECT '[1]' AS body`)
			quorum(t, "index", path, "notes", strings.TrimSpace("body "+declared)).ends(exitOK, "Built notes_idx")
		}
	}
}

func TestIndexWarnsOfAMisreadHeader(t *testing.T) {
	path, _ := partsDatabase(t, `CREATE TABLE imported AS SELECT '1;2' AS "a;b", 3 AS " c"`)
	quorum(t, "index", path, "imported").ends(exitOK, `a column is named "a;b"`, `a column is named " c"`)
}

func TestIndexFailuresLeaveNothing(t *testing.T) {
	path, db := partsDatabase(t, indexParts)
	const schema = "SELECT name FROM sqlite_schema"
	before := db.Text(schema)
	quorum(t, "index", path, "prats").ends(exitFailure, "prats")
	quorum(t, "index", path, "parts", "colour", "--name=other").ends(exitFailure, "colour")
	quorum(t, "index", path, "parts", "size); DROP TABLE parts; --", "--name=other").ends(exitFailure, "DROP TABLE")
	quorum(t, "index", path, "parts").ends(exitFailure, "already exists")
	db.Want(before, schema)
}
