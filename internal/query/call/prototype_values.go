package call

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// ColumnValues is one member of a prototype that is given as values.
type ColumnValues struct {
	Column string
	// Values are borrowed, and none is NULL.
	Values []value.Value
	// IsArray tells that they were given as one.
	IsArray bool
}

func (p *Prototypes) addObject(text string) error {
	if len(text) > maxListBytes {
		return fmt.Errorf("%s: an object has at most %d MiB", p.name, maxListBytes>>20)
	}
	object, err := terms.ParseJSON(text)
	if err != nil {
		return fmt.Errorf("%s: %w; a key that begins with { goes inside an array", p.name, err)
	}
	seen := map[string]bool{}
	room := MaxPredicates
	for name, member := range object.Members() {
		switch {
		case seen[sqltext.Fold(name)]:
			return fmt.Errorf("%s: the column %.80q is given twice", p.name, name)
		case len(seen) == maxNamedColumns:
			return fmt.Errorf("%s: an object has at most %d columns", p.name, maxNamedColumns)
		}
		seen[sqltext.Fold(name)] = true
		given, err := readColumnValues(strings.Clone(name), member, room)
		if err != nil {
			return fmt.Errorf("%s: column %.80q: %w", p.name, name, err)
		}
		room -= len(given.Values)
		p.Values = append(p.Values, given)
	}
	return nil
}

func readColumnValues(column string, member terms.JSON, room int) (ColumnValues, error) {
	given := ColumnValues{Column: column, IsArray: member.IsArray()}
	if !given.IsArray {
		err := given.add(member, room)
		return given, err
	}
	for item := range member.Items() {
		if err := given.add(item, room); err != nil {
			return given, err
		}
	}
	return given, nil
}

func (c *ColumnValues) add(item terms.JSON, room int) error {
	v, isValue := valueIn(item)
	switch {
	case !isValue:
		return fmt.Errorf(`%v is not a number, a string, null or {"blob": "hex digits"}`, item)
	case v.IsNull():
		return nil
	case len(c.Values) == room:
		return fmt.Errorf("an object has at most %d values", MaxPredicates)
	}
	c.Values = append(c.Values, v)
	return nil
}

// Columns returns the names in a prototype that is given as values, and nil for any other.
func (p *Prototypes) Columns() []string {
	var names []string
	for _, given := range p.Values {
		names = append(names, given.Column)
	}
	return names
}

// PlanKey is all of the prototypes that a plan depends on: their Columns.
func (p *Prototypes) PlanKey() value.Value {
	var key []byte
	for _, given := range p.Values {
		key = strconv.AppendQuote(key, given.Column)
	}
	return value.Text(string(key))
}
