package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

const (
	rowScan      = "scan"
	histogramBar = 40 // the width of the longest bar
)

type compareCommand struct {
	Database   string   `arg:"" name:"db" help:"Database file."`
	T          string   `arg:"" name:"t" help:"How many predicates a row must meet: a whole number, or a share such as 75%."`
	Predicates []string `arg:"" name:"predicate" help:"SQL expressions over one row, such as \"year >= 2000\", or JSON lists of predicates."`
	Table      string   `placeholder:"NAME" help:"Table or index to query, where the columns fit several."`
}

func (c *compareCommand) Run(ctx context.Context, con *console) error {
	return withDatabase(ctx, c.Database, readOnly, func(db *sqlx.DB) error {
		// One snapshot for all runs, or a writer could make them disagree. Closing the database ends it.
		if _, err := db.ExecContext(ctx, "BEGIN"); err != nil {
			return err
		}
		list, err := predicateList(c.Predicates)
		if err != nil {
			return err
		}
		if err := warnOfStaleIndexes(ctx, con, db); err != nil {
			return err
		}
		query := comparison{db, c.T, list, c.Table}
		entrants, err := query.race(ctx, con)
		if err != nil {
			return err
		}
		if err := query.printPredicates(ctx, con); err != nil {
			return err
		}
		if err := query.printHistogram(ctx, con); err != nil {
			return err
		}
		return printVerdict(con, entrants)
	})
}

// predicateList gathers arguments into one JSON list. An argument may be such a list, or an element of one.
func predicateList(arguments []string) (string, error) {
	list := []any{}
	for _, argument := range arguments {
		var elements []json.RawMessage
		switch text := []byte(strings.TrimSpace(argument)); {
		case strings.HasPrefix(string(text), "[") && json.Unmarshal(text, &elements) == nil:
			for _, element := range elements {
				list = append(list, element)
			}
		case strings.HasPrefix(string(text), "{") && json.Valid(text):
			list = append(list, json.RawMessage(text))
		default:
			list = append(list, argument)
		}
	}
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(list)
	return strings.TrimSpace(encoded.String()), err
}

// comparison is the query under comparison.
type comparison struct {
	db             *sqlx.DB
	t, list, table string
}

// entrant is how one algorithm fared.
type entrant struct {
	measurement
	algorithm string
	refusal   error
	count     int64 // of the rows in its answer
	wrong     int64 // rows in its answer or the scan's, but not in both
	// keys is the scan's answer, sorted, where that is no bitmap.
	keys []string
}

func (q comparison) options(algorithm string) string {
	options, _ := json.Marshal(struct { // strings can always be encoded
		Table     string `json:"table,omitempty"`
		Algorithm string `json:"algorithm"`
	}{q.table, algorithm})
	return string(options)
}

// race runs the row scan first, as the reference, and then each algorithm.
func (q comparison) race(ctx context.Context, con *console) ([]entrant, error) {
	entrants := []entrant{{algorithm: rowScan}}
	for _, algorithm := range threshold.Algorithms() {
		entrants = append(entrants, entrant{algorithm: algorithm.String()})
	}
	enter, err := q.chooseEntry(ctx)
	if err != nil {
		return nil, err
	}
	advance, finish := con.progress("Timing", len(entrants))
	defer finish()
	for i := range entrants {
		e := &entrants[i]
		err := enter(ctx, e, &entrants[0])
		// Some of the report's algorithms serve only queries up to a certain size.
		mayRefuse := e.algorithm != rowScan && e.algorithm != threshold.Auto.String()
		if failure, ok := errors.AsType[sqlite3.Error](err); ok && mayRefuse && failure.Code == sqlite3.ErrError {
			e.refusal = err
		} else if err != nil {
			return nil, err
		}
		advance()
	}
	return entrants, nil
}

// entry times an entrant, and compares its answer with that of the row scan, which may be the same entrant.
type entry func(ctx context.Context, e, scan *entrant) error

func (q comparison) chooseEntry(ctx context.Context) (entry, error) {
	var hasOtherKeys bool
	err := q.db.GetContext(ctx, &hasOtherKeys, "SELECT EXISTS (SELECT 1 FROM match_histogram(?, ?) WHERE bitmap IS NULL)",
		q.list, q.options(rowScan))
	if hasOtherKeys {
		return q.enterByKeys, err
	}
	return q.enterByBitmap, err
}

func (q comparison) enterByBitmap(ctx context.Context, e, scan *entrant) (err error) {
	e.measurement, err = measure(ctx, q.db, "SELECT threshold_bitmap(?, ?, ?)", q.t, q.list, q.options(e.algorithm))
	if err != nil {
		return err
	}
	return q.db.QueryRowContext(ctx, "SELECT bitmap_count(?1), bitmap_count(bitmap_xor(?1, ?2))",
		e.rows[0][0], scan.rows[0][0]).Scan(&e.count, &e.wrong)
}

// enterByKeys is for text and blob keys, which no bitmap holds. It times the count, since listing keys costs all entrants the same.
func (q comparison) enterByKeys(ctx context.Context, e, scan *entrant) (err error) {
	arguments := []any{q.t, q.list, q.options(e.algorithm)}
	e.measurement, err = measure(ctx, q.db, "SELECT threshold_count(?, ?, ?)", arguments...)
	if err != nil {
		return err
	}
	var keys []string
	err = q.db.SelectContext(ctx, &keys, "SELECT typeof(quorum_key) || hex(quorum_key) FROM threshold(?, ?, ?)", arguments...)
	if err != nil {
		return err
	}
	slices.Sort(keys)
	if e == scan {
		scan.keys = keys
	}
	e.count, e.wrong = int64(len(keys)), int64(len(keys)+len(scan.keys))
	for _, key := range keys {
		if _, shared := slices.BinarySearch(scan.keys, key); shared {
			e.wrong -= 2
		}
	}
	return nil
}

func (q comparison) printPredicates(ctx context.Context, con *console) error {
	explained, err := collect(q.db.QueryxContext(ctx, "SELECT predicate, access, row_count AS rows FROM threshold_explain(?, ?, ?)",
		q.t, q.list, q.options(threshold.Auto.String())))
	if err != nil {
		return err
	}
	printTable(con, explained.columns, explained.rows)
	if slices.ContainsFunc(explained.rows, func(row []any) bool { return row[1] == rowScan }) {
		con.notef("warning: no index answers the predicates marked scan, so every time below includes a row scan\n")
	}
	return nil
}

func (q comparison) printHistogram(ctx context.Context, con *console) error {
	var bins []struct{ Matches, Rows int64 }
	err := q.db.SelectContext(ctx, &bins, "SELECT matches, row_count AS rows FROM match_histogram(?, ?) ORDER BY matches DESC",
		q.list, q.options(threshold.Auto.String()))
	if err != nil {
		return err
	}
	var largest, atLeast int64 = 1, 0
	for _, bin := range bins {
		largest = max(largest, bin.Rows)
	}
	var rows [][]any
	for _, bin := range bins {
		atLeast += bin.Rows
		bar := strings.Repeat("█", int((bin.Rows*histogramBar+largest-1)/largest))
		rows = append(rows, []any{bin.Matches, figure(grouped(atLeast)), figure(grouped(bin.Rows)), bar})
	}
	printTable(con, []string{"matches", "at least", "exactly", ""}, rows)
	return nil
}

// printVerdict shows the times, and fails if any entrant differs from the first, which is the row scan.
func printVerdict(con *console, entrants []entrant) error {
	scan := entrants[0]
	var rows [][]any
	var differences []error
	for _, e := range entrants {
		if e.refusal != nil {
			con.notef("%s did not run: %v\n", e.algorithm, e.refusal)
			continue
		}
		rows = append(rows, []any{e.algorithm, figure(grouped(e.count)), figure(duration(e.warm)), figure(speedup(scan.warm, e.warm))})
		if e.wrong > 0 {
			differences = append(differences, fmt.Errorf("%s differs from the row scan in %s", e.algorithm, counted(e.wrong, "row")))
		}
	}
	printTable(con, []string{"algorithm", "rows", "time", "against scan"}, rows)
	if differences != nil {
		return errors.Join(append(differences, errors.New(`run "quorum check" on this database`))...)
	}
	con.printf("All %d agree on %s.\n", len(rows), counted(scan.count, "row"))
	return nil
}
