package main

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// staleWatch warns of stale indexes before a statement that searches. Such an index gives right
// answers, so slowness would be the only other sign.
//
// It reads the statement's text, as asking for the states before every statement would slow a
// script of many INSERTs. The text does not tell which index a search will use, so it names every stale one.
type staleWatch struct {
	con  *console
	conn *sqlite3.SQLiteConn
	// searchers holds the folded names of the search functions, and of the indexes, views and
	// tables with triggers through which a statement may search. It is nil until needed.
	searchers map[string]searcher
	// warned holds the warnings given for the present script, or line typed.
	warned map[string]bool
}

func newStaleWatch(con *console, conn *sqlite3.SQLiteConn) *staleWatch {
	return &staleWatch{con: con, conn: conn, warned: map[string]bool{}}
}

// warnOfStaleIndexes is for a subcommand that always searches.
func warnOfStaleIndexes(ctx context.Context, con *console, db *sqlx.DB) error {
	return withDriver(ctx, db, func(conn *sqlite3.SQLiteConn) error {
		newStaleWatch(con, conn).warn(ctx)
		return nil
	})
}

// A searcher is the way in which a name must be used for a statement to search.
type searcher int

const (
	whenCalled searcher = 1 << iota
	whenRead
	whenWritten
)

// before never fails: the statement itself will report a damaged index or a locked file.
func (w *staleWatch) before(ctx context.Context, sql string) {
	tokens, err := sqltext.Tokenize(sql)
	if err != nil || len(tokens) < 2 {
		return
	}
	isQuery := slices.ContainsFunc([]string{"SELECT", "WITH", "VALUES", "INSERT", "REPLACE", "UPDATE", "DELETE"}, tokens[0].Is)
	fillsTable := tokens[0].Is("CREATE") && len(tokens) > 2 && (tokens[1].Is("TABLE") || tokens[2].Is("TABLE") && !tokens[1].Is("VIRTUAL")) &&
		slices.ContainsFunc(tokens, func(token sqltext.Token) bool { return token.Is("SELECT") })
	if isQuery || fillsTable {
		if w.searchers == nil {
			w.findSearchers(ctx)
		}
		if w.searches(tokens) {
			w.warn(ctx)
		}
	}
	if !isQuery && !slices.ContainsFunc([]string{"BEGIN", "COMMIT", "END"}, tokens[0].Is) {
		w.searchers = nil // The schema may be about to change.
	}
}

func (w *staleWatch) searches(tokens []sqltext.Token) bool {
	for i, token := range tokens {
		if i == 0 || !token.IsName() {
			continue
		}
		use := w.searchers[sqltext.Fold(token.Unquoted())]
		if use == 0 {
			continue
		}
		previous := tokens[i-1]
		if previous.Is(".") && i >= 3 { // after a schema's name
			previous = tokens[i-3]
		}
		called := i+1 < len(tokens) && tokens[i+1].Is("(")
		read := slices.ContainsFunc([]string{"FROM", "JOIN", "IN", ","}, previous.Is) && token.Kind != sqltext.String
		written := !tokens[0].Is("SELECT") && slices.ContainsFunc([]string{"INTO", "UPDATE", "FROM"}, previous.Is)
		if use&whenCalled != 0 && called || use&whenRead != 0 && read || use&whenWritten != 0 && written {
			return true
		}
	}
	return false
}

// notSearching matches SQLite's own modules, and those of ours that read no index.
var notSearching = regexp.MustCompile(`^(fts|rtree|geopoly|json|pragma_|sqlite_|dbstat|bitmap_|quorum_)`)

// findSearchers asks SQLite, so that a new search function needs no entry here.
func (w *staleWatch) findSearchers(ctx context.Context) {
	w.searchers = map[string]searcher{}
	functions := w.texts(ctx, "SELECT DISTINCT name FROM pragma_function_list WHERE NOT builtin")
	for _, row := range w.texts(ctx, "SELECT name FROM pragma_module_list") {
		module := row[0]
		if notSearching.MatchString(module) {
			continue
		}
		w.searchers[module] = whenCalled | whenRead
		for _, function := range functions { // such as threshold_count
			if strings.HasPrefix(function[0], module+"_") && function[0] != "fuzzy_distance" {
				w.searchers[function[0]] = whenCalled
			}
		}
	}
	for _, index := range w.texts(ctx, "SELECT name FROM bitmap_index_status") {
		w.searchers[sqltext.Fold(index[0])] |= whenRead
	}
	var definitions [][]string
	for _, schema := range w.texts(ctx, "SELECT name FROM pragma_database_list") {
		query := "SELECT type, tbl_name, sql FROM " + sqltext.Qualified(schema[0], "sqlite_schema") + " WHERE type IN ('view', 'trigger')"
		definitions = append(definitions, w.texts(ctx, query)...)
	}
	for w.addSearchers(definitions) { // A view may search through another.
	}
}

// addSearchers notes the views and the tables with triggers that search, and reports whether any was new.
func (w *staleWatch) addSearchers(definitions [][]string) (added bool) {
	for _, definition := range definitions {
		kind, name, sql := definition[0], sqltext.Fold(definition[1]), definition[2]
		use := whenRead
		if kind == "trigger" {
			use = whenWritten
		}
		tokens, _ := sqltext.Tokenize(sql) // SQLite has accepted it.
		if w.searchers[name]&use == 0 && w.searches(tokens) {
			w.searchers[name] |= use
			added = true
		}
	}
	return added
}

func (w *staleWatch) warn(ctx context.Context) {
	// One by one, so that a damaged index does not hide a stale one.
	for _, index := range w.texts(ctx, "SELECT DISTINCT name FROM bitmap_index_status ORDER BY 1") {
		query := "SELECT name, state FROM bitmap_index_status WHERE state != 'ok' AND name = " + sqltext.Literal(index[0])
		for _, stale := range w.texts(ctx, query) {
			warning := staleWarning(stale[0], stale[1])
			if !w.warned[warning] {
				w.con.notef("%s", warning)
			}
			w.warned[warning] = true
		}
	}
}

func staleWarning(index, state string) string {
	return fmt.Sprintf("warning: %s is %s. Searches of its table scan every row until you run \"quorum optimize\".\n", printable(index), printable(state))
}

// texts returns a query's rows, or none if it fails.
func (w *staleWatch) texts(ctx context.Context, query string) (texts [][]string) {
	rows, err := w.conn.QueryContext(ctx, query, nil)
	if err != nil {
		return nil
	}
	defer func() { _ = rows.Close() }()
	cells := make([]driver.Value, len(rows.Columns()))
	for {
		err := rows.Next(cells)
		if errors.Is(err, io.EOF) {
			return texts
		}
		if err != nil {
			return nil
		}
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = plainText(cell)
		}
		texts = append(texts, row)
	}
}
