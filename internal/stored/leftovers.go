package stored

import (
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A tool that copies a schema may make an index's objects before it makes the index, as Rails does
// with all ordinary tables. CREATE VIRTUAL TABLE takes over such leftovers, where that loses nothing.

// isLeftover reports whether an object that has the name of one of the index's own is a copy of it.
func (x *Index) isLeftover(o *catalog.Object, suffix string) (bool, error) {
	switch {
	case o.Type == "trigger":
		tokens, _ := sqltext.Tokenize(o.SQL) // SQLite has parsed it.
		namesLog := func(t sqltext.Token) bool { return sqltext.SameName(t.Unquoted(), x.Name+logSuffix) }
		return slices.ContainsFunc(tokens, namesLog), nil
	case suffix == sealSuffix:
		return strings.HasPrefix(pinNamedBy(o), pinPrefix), nil
	}
	table, err := x.Schema.Table(o.Name)
	if err != nil || !canServeAs(table, suffix) {
		return false, err
	}
	row, err := x.conn.Value("SELECT 1 FROM " + table.Qualified() + " LIMIT 1")
	return row == value.Null(), err
}

// leftoverPin returns a pin that no other index names, and that is just what this one needs; or nil.
func (x *Index) leftoverPin(b *Binding) (*catalog.Object, error) {
	taken := x.otherPins()
	for _, o := range x.Schema.Objects {
		isPin := o.Type == "index" && strings.HasPrefix(o.Name, pinPrefix)
		if !isPin || !sqltext.SameName(o.Table, b.Source.Table.Name) || slices.Contains(taken, o.Name) {
			continue
		}
		columns, err := x.Schema.IndexColumns(o.Name)
		if err != nil {
			return nil, err
		}
		if slices.EqualFunc(columns, x.names.pinnedColumns(b), sqltext.SameName) {
			return o, nil
		}
	}
	return nil, nil
}
