package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestShardsAnswerAsOneTable(t *testing.T) {
	whole := sqltest.Memory(t)
	whole.Run(fillShard, 1, 0)
	whole.Run(`CREATE TEMP TABLE found AS
		SELECT a.id, (a.color = b.color) + (a.size = b.size) + (a.maker = b.maker) + (a.year = b.year) AS shared
		FROM parts a, parts b WHERE b.id = 42 AND shared >= 3`)
	want := fmt.Sprintf("%s parts share 3 or more values with part 42.\nThe nearest, as {id score}: [%s]\n",
		whole.Text("SELECT count(*) FROM found"),
		whole.Text("SELECT format('{%d %g}', id, shared / 4.0) FROM found WHERE id <> 42 ORDER BY shared DESC, id LIMIT 5"))

	for _, shards := range []int{1, 4, 7} {
		var got strings.Builder
		if err := run(t.Context(), &got, shards); err != nil || got.String() != want {
			t.Errorf("%d shards: %v\n got: %swant: %s", shards, err, &got, want)
		}
	}
}
