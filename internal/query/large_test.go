package query_test

import (
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func TestLongChainsAroundLongLists(t *testing.T) {
	db := sqltest.Memory(t, movies)
	years := make([]string, 20_000)
	for i := range years {
		years[i] = strconv.Itoa(2 * i)
	}
	list := "(" + strings.Join(years, ",") + ")"
	for _, predicate := range []string{
		"year IN " + list + strings.Repeat(" OR year = 1999", 900),
		"year NOT IN " + list + strings.Repeat(" AND year != 1999", 900),
		"NOT (year IN " + list + strings.Repeat(" OR year = 1999", 900) + ")",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := db.Text("SELECT id FROM threshold(1, ?)", predicate)
		// Each link that is combined copies the list.
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 1<<30 {
			t.Errorf("%.20s... took %d MiB", predicate, (after.TotalAlloc-before.TotalAlloc)>>20)
		}
		db.Want(got, "SELECT id FROM movies WHERE "+predicate)
	}
}

// Past a certain length of text, a list is parsed twice and scanned in parts.
func TestListsOfLongPredicates(t *testing.T) {
	db := sqltest.Memory(t, movies)
	padding := " /*" + strings.Repeat(" ", 600_000) + "*/ "
	var list []string
	for _, predicate := range []string{"title = 'One'", "year > 2000", "title > 'P'", "director = 'Ito'", "title != 'Two'", "id = 4"} {
		list = append(list, strconv.Quote(strings.Replace(predicate, " ", padding, 1)))
	}
	db.Want("1|3 2|3 3|3 4|2", "SELECT id, matches FROM threshold(1, ?)", "["+strings.Join(list, ",")+"]")
}
