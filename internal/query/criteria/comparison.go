package criteria

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/call"
	"github.com/sqlite-quorum/sqlite-quorum/internal/query/target"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Comparison is the columns in which rows are compared with prototypes.
type Comparison struct {
	target       *target.Target
	columns      []comparedColumn
	reader       *rowsource.Reader
	idf          bool
	ignoreValues []value.Value
	// mutual tells that a row meets only the criteria that it would have as a prototype. See CompareMutually.
	mutual bool
	// signature tells this comparison from all others of the same index.
	signature string
	// matrixName is the name of its matrices in the cache.
	matrixName string
}

type comparedColumn struct {
	bitmapindex.Column
	// at is the column's number in the index, or -1.
	at     int
	weight uint16
	// affinity converts the values that are compared with the column's terms.
	affinity catalog.Affinity
	// hasOwnCollation marks a plain column under a collation that the program defined.
	hasOwnCollation bool
	// ignored is ignore_values as this column compares them, in order.
	ignored []value.Value
}

func (c *comparedColumn) order(a, b value.Value) int { return value.Compare(a, b, c.Collation) }

func (c *comparedColumn) ignores(v value.Value) bool {
	if len(c.ignored) == 0 {
		return false
	}
	_, found := slices.BinarySearchFunc(c.ignored, v, c.order)
	return found
}

// ignoresText reports whether a row's value in a QGRAM column gives no criteria. There, whole texts are ignored, and not terms.
func (c *comparedColumn) ignoresText(v value.Value) bool {
	return c.Kind.Definition().IsQGrams && c.ignores(v)
}

// mayIgnoreText reports whether ignoresText holds for some text that has q-grams.
func (c *comparedColumn) mayIgnoreText() bool {
	return c.Kind.Definition().IsQGrams && slices.ContainsFunc(c.ignored, func(v value.Value) bool {
		return v.Type() == value.TypeText && v.Text() != ""
	})
}

func (c *comparedColumn) isCriterion(term value.Value) bool {
	if c.Kind.Definition().IsQGrams {
		return !c.Hides(term)
	}
	return !term.IsNull() && !c.ignores(term)
}

// Compare settles which of the target's columns are compared, how, and with what weights.
func Compare(env *Env, t *target.Target, options *call.SimilarOptions) (*Comparison, error) {
	columns, err := comparedColumns(t, options.Columns)
	if err != nil {
		return nil, err
	}
	c := &Comparison{target: t, columns: columns, idf: options.IDF, ignoreValues: options.IgnoreValues}
	if err := c.setWeights(options); err != nil {
		return nil, fmt.Errorf("options: %w", err)
	}
	if err := c.setManners(env); err != nil {
		return nil, err
	}
	read := make([]bitmapindex.Column, len(columns))
	for i := range columns {
		read[i] = columns[i].Column
	}
	c.reader = t.Source.Read(read)
	return c, nil
}

// CompareMutually is Compare for scores that relate what two rows share to what each has. The
// difference is that a text which is ignored in a QGRAM column shares no q-grams with any other.
func CompareMutually(env *Env, t *target.Target, options *call.SimilarOptions) (*Comparison, error) {
	c, err := Compare(env, t, options)
	if err != nil {
		return nil, err
	}
	c.mutual = true
	c.signature = c.sign()
	c.matrixName = "matrix " + c.signature
	return c, nil
}

func (c *Comparison) sign() string {
	var signature []byte
	for i := range c.columns {
		signature = fmt.Appendf(signature, "%d*%d ", c.columns[i].at, c.columns[i].weight)
	}
	for _, v := range c.ignoreValues {
		signature = fmt.Appendf(signature, "%d,%d,%q ", v.Type(), v.Int(), v.Text())
	}
	// The cache keeps and hashes its keys, so they must be short.
	digest := sha256.Sum256(signature)
	return string(digest[:])
}

// isIndexed reports whether the index can tell which rows meet the criteria of a column.
func (c *Comparison) isIndexed(column *comparedColumn) bool {
	return column.at >= 0 && !column.hasOwnCollation && (!c.mutual || !column.mayIgnoreText())
}

// comparedColumns returns the named columns in each kind in which the index has them, or as plain ones if it has not.
func comparedColumns(t *target.Target, names []string) ([]comparedColumn, error) {
	if names == nil {
		return defaultColumns(t), t.RequireColumns()
	}
	var columns []comparedColumn
	seen := map[*catalog.Column]bool{}
	for _, name := range names {
		column := t.Source.Table.Column(name)
		if column == nil {
			return nil, fmt.Errorf("no column %.80q in %v", name, t.Source.Table)
		}
		if seen[column] {
			continue
		}
		seen[column] = true
		if t.Find(column) < 0 {
			// It could be a SET column of the index under a new name.
			if err := t.RequireColumns(); err != nil {
				return nil, err
			}
			columns = append(columns, unindexed(column))
		}
		for at, c := range t.Columns {
			if c.Name == column.Name {
				columns = append(columns, comparedColumn{Column: c, at: at})
			}
		}
	}
	return columns, nil
}

// defaultColumns returns the index's columns but the QGRAM ones or, without an index, the table's but its rowid.
func defaultColumns(t *target.Target) []comparedColumn {
	var columns []comparedColumn
	if t.Index == nil {
		for _, column := range t.Source.Table.Columns {
			if column != t.Source.Table.Alias {
				columns = append(columns, unindexed(column))
			}
		}
		return columns
	}
	for at, c := range t.Columns {
		if !c.Kind.Definition().IsQGrams {
			columns = append(columns, comparedColumn{Column: c, at: at})
		}
	}
	return columns
}

func unindexed(column *catalog.Column) comparedColumn {
	return comparedColumn{Column: bitmapindex.Column{Name: column.Name}, at: -1}
}

func (c *Comparison) setWeights(options *call.SimilarOptions) error {
	compared := map[string]bool{}
	for i := range c.columns {
		name := sqltext.Fold(c.columns[i].Name)
		weight, given := options.Weights[name]
		if !given {
			weight = 1
		}
		c.columns[i].weight = weight
		compared[name] = true
	}
	table := c.target.Source.Table
	for name := range options.Weights {
		switch {
		case table.Column(name) == nil:
			return fmt.Errorf(`"weights": no column %.80q in %v`, name, table)
		case !compared[name] && options.Columns == nil:
			return fmt.Errorf(`"weights": %.80q is not compared unless "columns" names it`, name)
		}
	}
	return nil
}

// manner is how a column compares values.
type manner struct {
	affinity  catalog.Affinity
	collation value.Collation
}

// setManners sets how each column compares values, and which it ignores. Columns of one manner share that list.
func (c *Comparison) setManners(env *Env) error {
	ignored := map[manner][]value.Value{}
	for i := range c.columns {
		column := &c.columns[i]
		affinity := catalog.Blob
		switch kind := column.Kind.Definition(); {
		case kind.TakesText:
			affinity = catalog.Text
		case kind.WholeValues:
			declared := c.target.Source.Table.Column(column.Name)
			collation, builtin, err := env.routines.Collation(declared.Collation)
			if err != nil {
				return err
			}
			if !builtin {
				collation = value.Binary
			}
			affinity = declared.Affinity
			column.Collation = collation
			column.hasOwnCollation = !builtin
		}
		column.affinity = affinity
		m := manner{affinity, column.Collation}
		if ignored[m] == nil {
			for _, v := range c.ignoreValues {
				converted, err := env.applyAffinity(v, affinity)
				if err != nil {
					return err
				}
				ignored[m] = append(ignored[m], converted)
			}
			slices.SortFunc(ignored[m], column.order)
		}
		column.ignored = ignored[m]
	}
	return nil
}
