package main

import (
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

const (
	staleParts = "warning: parts_idx is stale: "
	makeStale  = "CREATE UNIQUE INDEX serials ON parts (serial)"
)

func TestSearchingAStaleIndexWarns(t *testing.T) {
	path, _ := partsDatabase(t, indexParts, makeStale,
		`CREATE VIEW outermost AS SELECT * FROM "small ones"; CREATE VIEW "small ones" AS SELECT id FROM threshold(1, 'size < 2');
		CREATE TABLE asked (n); CREATE TRIGGER answer AFTER INSERT ON asked BEGIN SELECT threshold_count(1, 'size < 2'); END`)
	for script, warnings := range map[string]int{
		"SELECT count(*) FROM THRESHOLD(1, 'size < 2')":                                  1,
		"SELECT threshold_count(1, 'size < 2'); SELECT threshold_count(1, 'size < 3')":   1,
		"SELECT count(*) FROM parts WHERE id IN similar(1, 2)":                           1,
		"WITH h AS (SELECT * FROM match_histogram('size < 2')) SELECT * FROM h":          1,
		"CREATE TEMP TABLE found AS SELECT * FROM best_match('size < 2', 'size > 0')":    1,
		"SELECT count(*) FROM main.outermost":                                            1,
		"INSERT INTO asked VALUES (1)":                                                   1,
		"SELECT 1; CREATE TEMP VIEW v AS SELECT * FROM outermost; SELECT max(id) FROM v": 1,

		"SELECT count(*), 'threshold' FROM parts, asked":                    0,
		"SELECT bitmap_count(bitmap_range(1, 2)), fuzzy_distance('a', 'b')": 0,
		"SELECT state FROM bitmap_index_status":                             0,
		"CREATE TEMP VIEW v AS SELECT * FROM threshold(1, 'size < 2')":      0,
	} {
		got := quorum(t, "sql", path, script).ends(exitOK)
		if strings.Count(got.err, staleParts) != warnings || strings.Contains(got.out, "warning") {
			t.Errorf("%s: want %d warnings, got %q", script, warnings, got.err)
		}
	}
	quorum(t, "compare", path, "1", "size < 2").ends(exitOK, staleParts, `"quorum optimize"`)
	quorum(t, "sql", inMemory, "SELECT 1; ATTACH "+sqltext.Literal(path)+" AS other; SELECT threshold_count(1, 'size < 2')").ends(exitOK, staleParts)
}

func TestTheWarningFollowsTheScript(t *testing.T) {
	const search = "SELECT threshold_count(1, 'size < 2') AS n;"
	path, _ := partsDatabase(t, indexParts)
	quorum(t, "sql", path, search+makeStale+";"+search).ends(exitOK, staleParts)
	quorum(t, "sql", "-f", "csv", path, "INSERT INTO parts_idx(parts_idx) VALUES ('rebuild');"+search).prints("n\n120\n")
}
