package sample_test

import (
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sample"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func create(t *testing.T, seed uint64) *sqltest.DB {
	t.Helper()
	db := sqltest.Memory(t)
	if err := sample.Create(t.Context(), db.DB.DB, 3000, seed, func() {}); err != nil {
		t.Fatal(err)
	}
	return db
}

func TestSeedDecidesTheRows(t *testing.T) {
	const all = "SELECT * FROM listings"
	first := create(t, 1).Text(all)
	if create(t, 1).Text(all) != first {
		t.Error("one seed gave two tables")
	}
	if create(t, 2).Text(all) == first {
		t.Error("two seeds gave one table")
	}
}

func TestRowsAreBelievable(t *testing.T) {
	db := create(t, 1)
	db.Want("1|3000|3000", "SELECT min(id), max(id), count(*) FROM listings")
	db.Want("0", `SELECT count(*) FROM listings WHERE rent NOT BETWEEN 400 AND 15000 OR built NOT BETWEEN 1880 AND 2025
		OR bathrooms NOT BETWEEN 1 AND max(bedrooms, 1)`)
	db.Want("0 1 2 3 4 5", "SELECT bedrooms FROM listings GROUP BY 1 ORDER BY avg(sqft)")
	db.Want("Boston", "SELECT city FROM listings GROUP BY 1 ORDER BY avg(rent) DESC LIMIT 1")
	db.Want("1", "SELECT count(pets) < count(*) FROM listings")
}
