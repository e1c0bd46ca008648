package target

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/stored"
)

const nameTheTable = `name one with the option '{"table": "..."}'`

// Clues are what a call tells about its table.
type Clues struct {
	// Name is the option "table", or "".
	Name     string
	Mentions *Mentions
	// Suits, if set, picks among a table's indexes in place of the rule that one must cover all the columns.
	Suits func(*stored.Binding) bool
}

// Choose returns the target that the clues name, or else the only one that they leave. It never guesses.
func Choose(registry *stored.Registry, clues Clues) (*Target, error) {
	c := chooser{registry: registry, mentions: clues.Mentions, suits: clues.Suits}
	if c.suits == nil {
		c.suits = c.isCoveredBy
	}
	t, err := c.choose(clues.Name)
	if err != nil {
		return nil, err
	}
	t.grounds = c.grounds
	return t, nil
}

// chooser notes the schemas that it reads while it looks for one query's target.
type chooser struct {
	registry *stored.Registry
	mentions *Mentions
	suits    func(*stored.Binding) bool
	grounds  grounds
}

func (c *chooser) choose(option string) (*Target, error) {
	m := c.mentions
	switch {
	case option != "":
		return c.byOption(option)
	case m.table != "":
		return c.mustBeNamed(m.schema, m.table)
	case len(m.columns) > 0:
		return c.byColumns()
	case len(m.rowids) > 0:
		return c.byRowidNames()
	}
	return c.onlyIndex()
}

func (c *chooser) schema(name string) (*stored.Schema, error) {
	schema, err := c.registry.Schema(name)
	if err == nil && name != "main" && name != "temp" && !slices.Contains(c.grounds.schemas, schema) {
		c.grounds.schemas = append(c.grounds.schemas, schema)
	}
	return schema, err
}

// search visits temp and main, and unless that has settled it, the attached schemas.
func (c *chooser) search(visit func(*stored.Schema) error, settled func() bool) error {
	for i, name := range append([]string{"temp", "main"}, c.registry.Conn.Schemas()[2:]...) {
		if i == 2 && settled() {
			return nil
		}
		schema, err := c.schema(name)
		if err == nil {
			err = visit(schema)
		}
		if err != nil {
			return err
		}
	}
	all := c.registry.Conn.Schemas()
	if len(all) > 2 || !settled() {
		c.grounds.attached = all
	}
	return nil
}

func (c *chooser) byOption(option string) (*Target, error) {
	readings := [][2]string{{"", option}}
	schema, name, qualified := strings.Cut(option, ".")
	if qualified {
		readings = append(readings, [2]string{schema, name})
	}
	tokens, _ := sqltext.Tokenize(option)
	switch {
	case len(tokens) == 1:
		readings = append(readings, [2]string{"", tokens[0].Unquoted()})
	case len(tokens) == 3 && tokens[1].Is("."):
		readings = append(readings, [2]string{tokens[0].Unquoted(), tokens[2].Unquoted()})
	}
	for _, reading := range readings {
		t, err := c.byName(reading[0], reading[1])
		if t != nil || err != nil {
			return t, err
		}
	}
	return nil, fmt.Errorf("no such table or index: %s", option)
}

func (c *chooser) mustBeNamed(schema, name string) (*Target, error) {
	t, err := c.byName(schema, name)
	if t == nil && err == nil {
		err = fmt.Errorf("no such table: %s", strings.TrimPrefix(schema+"."+name, "."))
	}
	return t, err
}

// byName returns nil if nothing has the name. As in SQL, temp hides main.
func (c *chooser) byName(schemaName, name string) (*Target, error) {
	var homes []*stored.Schema
	err := c.search(func(schema *stored.Schema) error {
		hidden := schema.Name == "main" && len(homes) > 0
		if schema.Find(name) != nil && !hidden && (schemaName == "" || sqltext.SameName(schemaName, schema.Name)) {
			homes = append(homes, schema)
		}
		return nil
	}, func() bool { return len(homes) > 0 })
	switch {
	case err != nil || len(homes) == 0:
		return nil, err
	case len(homes) > 1:
		return nil, ambiguous("tables", homes, func(s *stored.Schema) string { return s.Label(name) })
	}
	index := homes[0].Index(name)
	if index != nil {
		return indexTarget(index)
	}
	table, err := homes[0].Table(name)
	switch {
	case err != nil:
		return nil, err
	case table == nil:
		return nil, fmt.Errorf("%s is neither an ordinary table nor a bitmap_index", homes[0].Label(name))
	}
	return c.ofTable(homes[0], table)
}

func (c *chooser) onlyIndex() (*Target, error) {
	var indexes []*stored.Index
	err := c.search(func(schema *stored.Schema) error {
		indexes = append(indexes, schema.Indexes...)
		return nil
	}, func() bool { return len(indexes) > 0 })
	switch {
	case err != nil:
		return nil, err
	case len(indexes) == 0:
		return nil, errors.New("there is no bitmap_index, and nothing tells the table: " + nameTheTable)
	}
	return c.amongIndexes(indexes)
}

// ofTable returns the table's index, or the table itself if it has none.
func (c *chooser) ofTable(schema *stored.Schema, table *catalog.Table) (*Target, error) {
	indexes, err := indexesOf(schema, table)
	switch {
	case err != nil:
		return nil, err
	case len(indexes) > 0:
		return c.amongIndexes(indexes)
	case !c.registry.Conn.TrustedSchema():
		return nil, fmt.Errorf("%v has no bitmap_index, and with trusted_schema off only indexed tables can be reached", table)
	}
	source, err := rowsource.New(c.registry.Values, table, nil)
	return &Target{Source: source}, err
}

func indexesOf(schema *stored.Schema, table *catalog.Table) (indexes []*stored.Index, err error) {
	for _, index := range schema.Indexes {
		name, err := index.TableName()
		if err != nil {
			return nil, err
		}
		if sqltext.SameName(name, table.Name) {
			indexes = append(indexes, index)
		}
	}
	return indexes, nil
}

func (c *chooser) amongIndexes(indexes []*stored.Index) (*Target, error) {
	if len(indexes) == 1 {
		return indexTarget(indexes[0])
	}
	var suitable []*stored.Index
	for _, index := range indexes {
		b, err := index.Binding()
		if err != nil {
			return nil, err
		}
		if c.suits(b) {
			suitable = append(suitable, index)
		}
	}
	switch len(suitable) {
	case 1:
		return indexTarget(suitable[0])
	case 0:
		suitable = indexes
	}
	return nil, ambiguous("indexes", suitable, (*stored.Index).String)
}

func (c *chooser) isCoveredBy(b *stored.Binding) bool {
	covered := Target{Columns: b.Columns}
	return !slices.ContainsFunc(c.mentions.columns, func(m mention) bool {
		if b.Source == nil {
			return true
		}
		column := b.Source.Table.Column(m.name)
		return column != nil && covered.Find(column) < 0
	})
}

func ambiguous[T any](kind string, candidates []T, name func(T) string) error {
	names := make([]string, len(candidates))
	for i, candidate := range candidates {
		names[i] = name(candidate)
	}
	return fmt.Errorf("ambiguous: the %s %s all fit; %s", kind, strings.Join(names, ", "), nameTheTable)
}
