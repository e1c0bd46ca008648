package stored

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
)

// Some indexed values are not in the file: SQLite computes them as it reads, and its releases differ.
// 0.1 + 0.2 is the text '0.3' to 3.40, and '0.30000000000000004' to later ones. So a root notes
// the host that computed its values, and any other host checks them before it uses the index.

// host is all that decides how a connection computes such values.
type host struct {
	version, realDigits int
	// ownCalls names the program's functions behind VIRTUAL columns, which may stand in for SQLite's, as ICU's lower() does.
	ownCalls string
}

// host returns the connection's host, or the zero host if the index has no values that depend on it.
func (x *Index) host() (h host, err error) {
	b := x.binding
	if !b.computed.mayExist() {
		return h, nil
	}
	h.version, h.realDigits = x.conn.Version(), x.conn.RealDigits()
	if b.computed.virtual {
		h.ownCalls, err = x.routines.HostsOwnCalls(b.Source.Table)
	}
	return h, err
}

func (h host) String() string { return fmt.Sprintf("%d/%d%s", h.version, h.realDigits, h.ownCalls) }

// computedValues tells which of an index's values depend on the host.
type computedValues struct {
	// virtual tells that the key or a column is a VIRTUAL generated column.
	virtual bool
	// printed are the columns that are indexed as text, and can hold reals.
	printed []string
}

func computedValuesOf(b *Binding) (computed computedValues) {
	computed.virtual = b.Source.Key != nil && b.Source.Key.Virtual
	for _, c := range b.Columns {
		column := b.Source.Table.Column(c.Name)
		asText := c.Kind.Definition().TakesText
		if column.Virtual {
			computed.virtual = true
		} else if asText && column.Affinity != catalog.Text {
			computed.printed = append(computed.printed, c.Name)
		}
	}
	return computed
}

func (c computedValues) mayExist() bool { return c.virtual || len(c.printed) > 0 }

// hasComputedValues reports whether any row now has a value that depends on the host.
func (x *Index) hasComputedValues() (bool, error) {
	b := x.binding
	if b.computed.virtual {
		return true, nil
	}
	types := slices.Clone(b.computed.printed)
	for i, name := range types {
		types[i] = "typeof(" + sqltext.Name(name) + ")"
	}
	row, err := x.conn.Value("SELECT 1 FROM " + b.Source.Table.Qualified() + " WHERE 'real' IN (" + strings.Join(types, ", ") + ") LIMIT 1")
	return !row.IsNull(), err
}
