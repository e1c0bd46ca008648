package ext_test

import (
	"fmt"
	"log"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

func openMovies() *sqlx.DB {
	ext.Register()
	db := sqlx.MustConnect("sqlite3", ":memory:")
	db.SetMaxOpenConns(1) // Each connection to :memory: is a database of its own.
	db.MustExec(`
		CREATE TABLE movies(title TEXT, director TEXT, year INTEGER, genres TEXT);
		INSERT INTO movies VALUES
			('Low Tide', 'O''Hara', 2004, 'Drama|Crime'),
			('Night Bus', 'Sato', 2011, 'Drama|Comedy'),
			('Red Dust', 'O''Hara', 1996, 'Western|Crime'),
			('Two Left Feet', 'Sato', 1989, 'Comedy');
		CREATE VIRTUAL TABLE movies_idx USING bitmap_index(movies, director, year, genres SET('|'))`)
	return db
}

func Example() {
	db := openMovies()
	defer func() { _ = db.Close() }()

	wishes := ext.List{ext.Ge("year", 2000), ext.Eq("director", "O'Hara").Weight(2), ext.Has("genres", "Comedy")}
	var found []struct {
		Title   string
		Matches int
	}
	err := db.Select(&found, `
		SELECT title, matches FROM threshold(2, ?) t JOIN movies ON movies.rowid = t.id
		ORDER BY t.matches DESC, t.id`, wishes)
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(found)
	// Output: [{Low Tide 3} {Night Bus 2} {Red Dust 2}]
}

func ExampleOptions() {
	db := openMovies()
	defer func() { _ = db.Close() }()

	var ids []int64
	options := ext.Options{Table: "movies", Columns: []string{"genres"}}
	if err := db.Select(&ids, "SELECT id FROM similar(?, 2, ?)", ext.Ints{1, 4}, options); err != nil {
		log.Panic(err)
	}
	fmt.Println(ids)
	// Output: [1 2]
}

func ExampleOptions_searchPage() {
	db := openMovies()
	defer func() { _ = db.Close() }()

	wishes := ext.List{ext.Has("genres", "Drama"), ext.Has("genres", "Comedy"), ext.Eq("director", "O'Hara")}
	musts := ext.List{ext.Ge("year", 1990)}
	var titles []string
	err := db.Select(&titles, `
		SELECT title FROM threshold(1, ?, ?) t JOIN movies ON movies.rowid = t.id
		ORDER BY t.matches DESC, year DESC LIMIT 2`, wishes, ext.Options{Filter: musts, Top: 2})
	if err != nil {
		log.Panic(err)
	}
	var facets []struct {
		Value string
		Rows  int `db:"row_count"`
	}
	err = db.Select(&facets, "SELECT value, row_count FROM match_facets(1, ?, ?)",
		wishes, ext.Options{Filter: musts, Columns: []string{"genres"}, Limit: 3})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(titles, facets)
	// Output: [Night Bus Low Tide] [{Crime 2} {Drama 2} {Comedy 1}]
}

func Example_roaring() {
	db := openMovies()
	defer func() { _ = db.Close() }()

	onSale, err := roaring.BitmapOf(2, 3).ToBytes()
	if err != nil {
		log.Panic(err)
	}
	var blob []byte
	if err := db.Get(&blob, "SELECT threshold_bitmap(2, ?, ?)", onSale, ext.List{ext.In("year", 1996, 2004)}); err != nil {
		log.Panic(err)
	}
	both := roaring.New()
	if err := both.UnmarshalBinary(blob); err != nil {
		log.Panic(err)
	}
	fmt.Println(both)
	// Output: {3}
}
