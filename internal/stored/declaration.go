package stored

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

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
	c := bitmapindex.Column{Name: tokens[0].Unquoted()}
	if len(tokens) > 1 {
		if err := parseKind(&c, tokens[1:]); err != nil {
			return err
		}
	}
	for _, earlier := range d.columns {
		if sqltext.SameName(earlier.Name, c.Name) && earlier.Kind == c.Kind {
			return fmt.Errorf("the column %q is listed twice", c.Name)
		}
	}
	d.columns = append(d.columns, c)
	return nil
}

// parseKind reads keyword [(parameter [, modifier])], and finds it in the table of kinds.
func parseKind(c *bitmapindex.Column, tokens []sqltext.Token) error {
	keyword, rest := tokens[0], tokens[1:]
	var parameter sqltext.Token
	modifier := ""
	switch enclosed := len(rest) > 0 && rest[0].Is("(") && rest[len(rest)-1].Is(")"); {
	case enclosed && len(rest) == 3:
		parameter = rest[1]
	case enclosed && len(rest) == 5 && rest[2].Is(","):
		parameter, modifier = rest[1], sqltext.Fold(rest[3].Text)
	}
	// Without its parentheses, a keyword that needs them gets the error about its parameter.
	found := -1
	for kind, definition := range bitmapindex.Kinds {
		if definition.Keyword == "" || !keyword.Is(definition.Keyword) || definition.Modifier != modifier {
			continue
		}
		found = kind
		if definition.Parameter == bitmapindex.NoParameter && len(rest) == 0 {
			break
		}
	}
	if found < 0 {
		return fmt.Errorf("unknown kind %s: use SET, SET('|'), QGRAM(3) or QGRAM(3, unaccent), or quote a name that has spaces",
			strings.TrimSpace(keyword.Text+" "+modifier))
	}
	c.Kind = bitmapindex.Kind(found)
	return parseParameter(c, parameter)
}

func parseParameter(c *bitmapindex.Column, parameter sqltext.Token) error {
	switch c.Kind.Definition().Parameter {
	case bitmapindex.SeparatorParameter:
		c.Separator = parameter.Unquoted()
		if c.Separator == "" || parameter.Kind != sqltext.String && !parameter.IsDoubleQuoted() {
			return errors.New("the separator must be text in quotes and not empty, as in SET('|')")
		}
	case bitmapindex.QParameter:
		c.Q, _ = strconv.Atoi(parameter.Text)
		if c.Q < 1 || c.Q > maxQ {
			return fmt.Errorf("q must be from 1 to %d, as in QGRAM(3)", maxQ)
		}
	}
	return nil
}
