package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sample"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

const (
	maxDemoRows = 20_000_000
	demoIndex   = "CREATE VIRTUAL TABLE listings_idx USING bitmap_index(listings)"
)

type demoCommand struct {
	Rows int    `default:"300000" help:"Rows in the sample table."`
	Seed uint64 `default:"1" help:"Seed of the sample table."`
	Save string `placeholder:"DB" help:"Keep the sample in this new database file."`
}

func (c *demoCommand) Validate() error {
	if c.Rows < 1 || c.Rows > maxDemoRows {
		return fmt.Errorf("--rows must be from 1 to %s", grouped(maxDemoRows))
	}
	return nil
}

func (c *demoCommand) Run(ctx context.Context, con *console) error {
	if c.Save == "" {
		return withDatabase(ctx, inMemory, readWrite, func(db *sqlx.DB) error { return c.show(ctx, con, db) })
	}
	file, err := os.OpenFile(c.Save, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666)
	if err != nil {
		return fmt.Errorf("--save needs a new file: %w", err)
	}
	if err = file.Close(); err == nil {
		err = withDatabase(ctx, file.Name(), readWrite, func(db *sqlx.DB) error { return c.show(ctx, con, db) })
	}
	if err != nil {
		return errors.Join(err, os.Remove(c.Save))
	}
	return nil
}

func (c *demoCommand) show(ctx context.Context, con *console, db *sqlx.DB) error {
	advance, finish := con.progress("Making the sample", c.Rows)
	err := sample.Create(ctx, db.DB, c.Rows, c.Seed, advance)
	finish()
	if err != nil {
		return err
	}
	con.printf("The table listings holds %s for rent, invented from seed %d.\n\n  %s;\n\n",
		counted(int64(c.Rows), "home"), c.Seed, demoIndex)
	if err := buildIndex(ctx, con, db, "listings_idx", demoIndex); err != nil {
		return err
	}
	similar, err := similarScene(ctx, db)
	if err != nil {
		return err
	}
	for _, scene := range []scene{thresholdScene(), filterScene(), facetsScene(), similar} {
		if err := scene.play(ctx, con, db); err != nil {
			return err
		}
	}
	if c.Save == "" {
		con.printf("\nTo try queries of your own, add --save demo.db, then run: quorum sql demo.db\n")
	} else {
		con.printf("\nTo try queries of your own, run: quorum sql %s\n", c.Save)
	}
	return nil
}

// scene is one question, asked through the index and in plain SQL.
type scene struct{ question, indexed, plain string }

func (s scene) play(ctx context.Context, con *console, db *sqlx.DB) error {
	con.printf("\n%s\n\n  %s;\n\n", s.question, strings.ReplaceAll(s.indexed, "\n", "\n  "))
	indexed, err := measure(ctx, db, s.indexed)
	if err != nil {
		return err
	}
	plain, err := measure(ctx, db, s.plain)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(indexed.rows, plain.rows) {
		return fmt.Errorf("the index gave %v, but the row scan gave %v", indexed.rows, plain.rows)
	}
	printTable(con, indexed.columns, indexed.rows)
	con.printf("Index: %s (%s on its first run). Row scan in plain SQL: %s for the same %s, %s as long.\n",
		duration(indexed.warm), duration(indexed.first), duration(plain.warm),
		counted(int64(len(plain.rows)), "row"), speedup(plain.warm, indexed.warm))
	return nil
}

// sumOf is plain SQL for the number of criteria that a row meets.
func sumOf(criteria []string) string {
	return "(" + strings.Join(criteria, " IS TRUE) + (") + " IS TRUE)"
}

// asArguments quotes wishes, four to a line, to follow the T of a call.
func asArguments(wishes []string) (text string) {
	for i, wish := range wishes {
		separator := ", "
		if i%4 == 0 {
			separator = ",\n  "
		}
		text += separator + sqltext.Literal(wish)
	}
	return text
}

// rankedScene shows the five best rows of a row set, whose matches plain SQL finds by summing the criteria.
func rankedScene(question, columns, rowSet string, t int, criteria []string) scene {
	return scene{
		question: question,
		indexed: fmt.Sprintf("SELECT id, %s, matches\nFROM %s AS found\nJOIN listings USING (id)\nORDER BY matches DESC, found.id LIMIT 5",
			columns, rowSet),
		plain: fmt.Sprintf("SELECT id, %s, %s AS matches FROM listings WHERE matches >= %d ORDER BY matches DESC, id LIMIT 5",
			columns, sumOf(criteria), t),
	}
}

func thresholdScene() scene {
	const t = 6
	wishes := []string{
		"city = 'Seattle'", "bedrooms >= 3", "rent <= 2000", "pets = 'any'",
		"parking = 'garage'", "laundry = 'in unit'", "balcony = 1", "transit_minutes <= 5",
	}
	rowSet := fmt.Sprintf("threshold(%d%s)", t, asArguments(wishes))
	return rankedScene(fmt.Sprintf("Which homes grant at least %d of %d wishes? The five best:", t, len(wishes)),
		"city, bedrooms, rent, pets, parking, laundry, balcony", rowSet, t, wishes)
}

// The search page that two scenes show. Its filter must hold, and does not count.
var (
	pageWishes = []string{"bedrooms >= 2", "laundry = 'in unit'", "balcony = 1", "transit_minutes <= 10", "pets = 'any'", "parking = 'garage'"}
	pageFilter = []string{"city = 'Denver'", "rent <= 2500"}
)

const pageThreshold = 4

// pageCall spells a function's call for the search page, with more options.
func pageCall(function, options string) string {
	options = `{"filter": ["` + strings.Join(pageFilter, `", "`) + `"], ` + options + "}"
	return fmt.Sprintf("%s(%d%s,\n  %s)", function, pageThreshold, asArguments(pageWishes), sqltext.Literal(options))
}

// pageRows is the rows of the search page in plain SQL.
func pageRows() string {
	return fmt.Sprintf("listings WHERE %s AND %s >= %d", strings.Join(pageFilter, " AND "), sumOf(pageWishes), pageThreshold)
}

func filterScene() scene {
	const columns = "id, city, bedrooms, rent, laundry, balcony, pets, parking"
	return scene{
		question: fmt.Sprintf("It must be in Denver, for at most 2,500. Which grant at least %d of %d wishes? The five best, cheapest first:",
			pageThreshold, len(pageWishes)),
		indexed: fmt.Sprintf("SELECT %s, matches\nFROM %s\nJOIN listings USING (id)\nORDER BY matches DESC, rent, id LIMIT 5",
			columns, pageCall("threshold", `"top": 5`)),
		plain: fmt.Sprintf("SELECT %s, %s AS matches FROM %s ORDER BY matches DESC, rent, id LIMIT 5", columns, sumOf(pageWishes), pageRows()),
	}
}

func facetsScene() scene {
	return scene{
		question: "In which areas are all those homes? The facets:",
		indexed:  "SELECT value, row_count\nFROM " + pageCall("match_facets", `"columns": ["area"]`),
		plain:    "SELECT area, count(*) FROM " + pageRows() + " GROUP BY area ORDER BY count(*) DESC, area",
	}
}

func similarScene(ctx context.Context, db *sqlx.DB) (scene, error) {
	const t = 10
	var columns []string
	if err := db.SelectContext(ctx, &columns, "SELECT name FROM pragma_table_info('listings') WHERE NOT pk"); err != nil {
		return scene{}, err
	}
	// The scan gets the prototype's values as literals, which is its quickest form.
	criteria := make([]string, len(columns))
	for i, column := range columns {
		var literal string
		if err := db.GetContext(ctx, &literal, "SELECT quote("+sqltext.Name(column)+") FROM listings WHERE id = 1"); err != nil {
			return scene{}, err
		}
		criteria[i] = sqltext.Name(column) + " = " + literal
	}
	return rankedScene(fmt.Sprintf("Which homes share at least %d of %d values with home 1? The five best, itself first:", t, len(columns)),
		"city, area, kind, bedrooms, sqft, rent, built", fmt.Sprintf("similar(1, %d)", t), t, criteria), nil
}
