package stored

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// ModuleName is the name of the virtual-table module.
const ModuleName = "bitmap_index"

// Limits of a declaration. A row is read with its id, and SQLite returns at most 2,000 columns.
const (
	maxColumns = 1999
	maxQ       = 8
)

// declaration is what bitmap_index(...) says. Renames do not change it, so its names may be out of date.
type declaration struct {
	schema, table, key string
	// columns is empty where the index covers all.
	columns []bitmapindex.Column
}

// indexArguments returns the module's arguments, if the object is an index.
func indexArguments(o *catalog.Object) (arguments []string, isIndex bool) {
	if o.Type != "table" || o.RootPage != 0 {
		return nil, false
	}
	tokens, _ := sqltext.Tokenize(o.SQL) // SQLite has parsed it.
	using := slices.IndexFunc(tokens, func(t sqltext.Token) bool { return t.Is("using") })
	if using < 0 || using+1 == len(tokens) || !sqltext.SameName(tokens[using+1].Unquoted(), ModuleName) {
		return nil, false
	}
	items, _ := sqltext.FirstList(tokens)
	for _, item := range items {
		if len(item) > 0 {
			arguments = append(arguments, sqltext.Source(o.SQL, item))
		}
	}
	return arguments, true
}

func parseDeclaration(arguments []string) (d declaration, err error) {
	if len(arguments) == 0 {
		return d, errors.New("name a table: bitmap_index(table [, column [kind]]... [, key=column])")
	}
	for i, argument := range arguments {
		tokens, err := sqltext.Tokenize(argument)
		switch {
		case err != nil:
		case len(tokens) == 0 || !tokens[0].IsName():
			err = errors.New("it must start with a name")
		case i == 0:
			err = d.parseTable(tokens)
		case len(tokens) > 1 && tokens[1].Is("="):
			err = d.parseKey(tokens)
		default:
			err = d.parseColumn(tokens)
		}
		if err != nil {
			return d, fmt.Errorf("argument %d, %s: %w", i+1, value.Excerpt(argument), err)
		}
	}
	return d, nil
}

func (d *declaration) parseTable(tokens []sqltext.Token) error {
	if len(tokens) == 3 && tokens[1].Is(".") && tokens[2].IsName() {
		d.schema, tokens = tokens[0].Unquoted(), tokens[2:]
	}
	if d.table = tokens[0].Unquoted(); len(tokens) > 1 {
		return errors.New("the table's name must come first; quote it if it has spaces")
	}
	return nil
}

func (d *declaration) parseKey(tokens []sqltext.Token) error {
	switch {
	case !tokens[0].Is("key") || len(tokens) != 3 || !tokens[2].IsName() || tokens[2].Unquoted() == "":
		return errors.New("the only option is key=column")
	case d.key != "":
		return errors.New("an index has one key")
	}
	d.key = tokens[2].Unquoted()
	return nil
}

func (d *declaration) parseColumn(tokens []sqltext.Token) error {
	c, kind := bitmapindex.Column{Name: tokens[0].Unquoted()}, tokens[1:]
	var parameter sqltext.Token
	if len(kind) == 4 && kind[1].Is("(") && kind[3].Is(")") {
		parameter = kind[2]
	}
	switch {
	case len(kind) == 0:
	case len(kind) == 1 && kind[0].Is("set"):
		c.Kind = bitmapindex.JSONSet
	case kind[0].Is("set"):
		c.Kind, c.Separator = bitmapindex.SeparatedSet, parameter.Unquoted()
		if c.Separator == "" || parameter.Kind != sqltext.String && !parameter.IsDoubleQuoted() {
			return errors.New("the separator must be text in quotes and not empty, as in SET('|')")
		}
	case kind[0].Is("qgram"):
		c.Kind = bitmapindex.QGrams
		if c.Q, _ = strconv.Atoi(parameter.Text); c.Q < 1 || c.Q > maxQ {
			return fmt.Errorf("q must be from 1 to %d, as in QGRAM(3)", maxQ)
		}
	default:
		return fmt.Errorf("unknown kind %s: use SET, SET('|') or QGRAM(3), or quote a name that has spaces", kind[0].Text)
	}
	for _, earlier := range d.columns {
		if sqltext.SameName(earlier.Name, c.Name) && earlier.Kind == c.Kind {
			return fmt.Errorf("the column %q is listed twice", c.Name)
		}
	}
	d.columns = append(d.columns, c)
	return nil
}
