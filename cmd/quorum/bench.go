package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/competition"
	"github.com/sqlite-quorum/sqlite-quorum/internal/competition/chart"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sample"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

const (
	benchSample      = "sample"
	benchSampleRows  = 100_000
	maxBenchQueries  = 100
	maxBenchDatasets = 30 // each is a panel of every picture
	maxBenchDuration = time.Hour
)

type benchCommand struct {
	Data        []string      `arg:"" optional:"" help:"Zip files of bitmaps, or built-in data sets: uniform- or clustered- followed by dense, moderate or sparse, and sample. With none, and no --table, all the built-in ones."`
	Database    string        `name:"db" placeholder:"DB" and:"table" help:"Database file that holds --table. It is only read."`
	Table       []string      `sep:"none" placeholder:"NAME" and:"table" help:"Table, view or bitmap index to run similarity queries on. May be repeated."`
	Competition string        `default:"quick" enum:"quick,small,medium,large" help:"The pairs of N and T: quick, or the report's small, medium or large."`
	Algorithms  []string      `placeholder:"NAME" help:"The entrants beside auto, such as ssum,rbmrg,dsk(0.02). By default all 17."`
	Queries     int           `default:"1" help:"Queries to draw for each N; a time is their mean."`
	Negate      bool          `help:"Complement every input bitmap."`
	Seed        uint64        `default:"1111" help:"Seed of the data and the queries."`
	Repeat      time.Duration `default:"2ms" help:"How long to repeat each measurement."`
	Limit       time.Duration `default:"250ms" help:"Stop an entrant whose query takes longer."`
	Out         string        `default:"quorum-bench" placeholder:"DIR" help:"Folder for the CSV file and the pictures (default: ${default})."`

	entrants []threshold.Algorithm
}

func (c *benchCommand) Validate() error {
	switch {
	case c.Queries < 1 || c.Queries > maxBenchQueries:
		return fmt.Errorf("--queries must be from 1 to %d", maxBenchQueries)
	case min(c.Repeat, c.Limit) <= 0 || max(c.Repeat, c.Limit) > maxBenchDuration:
		return errors.New("--repeat and --limit must be above zero and at most 1h")
	case len(c.Data)+len(c.Table) > maxBenchDatasets:
		return fmt.Errorf("one run takes at most %d data sets", maxBenchDatasets)
	}
	c.entrants = []threshold.Algorithm{threshold.Auto}
	for _, name := range c.Algorithms {
		entrant, err := threshold.ParseAlgorithm(name)
		if err != nil {
			return err
		}
		if !slices.Contains(c.entrants, entrant) {
			c.entrants = append(c.entrants, entrant)
		}
	}
	if len(c.Algorithms) == 0 {
		c.entrants = threshold.Algorithms()
	}
	return nil
}

func (c *benchCommand) Run(ctx context.Context, con *console) error {
	_, finish := con.progress("Reading the data", -1)
	datasets, err := c.datasets(ctx)
	finish()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(c.Out, 0o777); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	rules := competition.Competition{
		Grid: competition.Grids[c.Competition], Entrants: c.entrants,
		Seed: c.Seed, Queries: c.Queries, Negate: c.Negate, Repeat: c.Repeat, Limit: c.Limit,
	}
	var results []competition.Result
	for i, data := range datasets {
		advance, finish := con.progress(fmt.Sprintf("%s (%d of %d)", printable(data.Name), i+1, len(datasets)), rules.Grid.Cells())
		result, err := rules.Run(ctx, data, advance)
		finish()
		if err != nil {
			return err
		}
		printCells(con, result)
		// Saving as it goes keeps what a long run has measured, should it be interrupted.
		results = append(results, result)
		if err := c.save("results.csv", competition.WriteCSV, results); err != nil {
			return err
		}
	}
	printStandings(con, competition.Standings(c.entrants, results), len(results)*rules.Grid.Cells())
	files := []string{"results.csv"}
	for _, picture := range chart.All() {
		if err := c.save(picture.File, picture.WritePNG, results); err != nil {
			return err
		}
		files = append(files, picture.File)
	}
	con.printf("Wrote %s in %s.\n", strings.Join(files, ", "), printable(c.Out))
	return nil
}

func (c *benchCommand) save(file string, write func(io.Writer, []competition.Result) error, results []competition.Result) error {
	var content bytes.Buffer
	if err := write(&content, results); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return os.WriteFile(filepath.Join(c.Out, file), content.Bytes(), 0o666)
}

// datasets reads all the data first, so that a mistake in the last name does not show only after a long run.
func (c *benchCommand) datasets(ctx context.Context) (datasets []competition.Dataset, err error) {
	names := c.Data
	if len(names)+len(c.Table) == 0 {
		names = builtInDatasets()
	}
	for _, name := range names {
		data, err := namedDataset(ctx, name, c.Seed)
		if err != nil {
			return nil, err
		}
		datasets = append(datasets, data)
	}
	for _, table := range c.Table {
		err := withDatabase(ctx, c.Database, readOnly, func(db *sqlx.DB) error {
			data, err := competition.ReadTable(ctx, db, table)
			datasets = append(datasets, data)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return datasets, nil
}

func builtInDatasets() (names []string) {
	for _, data := range competition.Synthetic() {
		names = append(names, data.Name)
	}
	return append(names, benchSample)
}

func namedDataset(ctx context.Context, name string, seed uint64) (data competition.Dataset, err error) {
	for _, data := range competition.Synthetic() {
		if data.Name == name {
			return data, nil
		}
	}
	switch {
	case strings.EqualFold(filepath.Ext(name), ".zip"):
		return competition.ReadArchive(ctx, name)
	case name != benchSample:
		return data, fmt.Errorf("no data set %q: give a .zip file, --db with --table, or one of %s", name, strings.Join(builtInDatasets(), ", "))
	}
	err = withDatabase(ctx, inMemory, readWrite, func(db *sqlx.DB) (err error) {
		if err = sample.Create(ctx, db.DB, benchSampleRows, seed, func() {}); err == nil {
			data, err = competition.ReadTable(ctx, db, "listings")
		}
		return err
	})
	data.Name = benchSample
	return data, err
}
