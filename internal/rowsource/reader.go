package rowsource

import (
	"slices"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

const inLentValues = " IN (SELECT +as_blob FROM " + valuesTable + ")"

// Reader is a bitmapindex.Table: it reads the values of some expressions in the order of the ids.
type Reader struct {
	source *Source
	// args are the values of the expressions' parameters.
	args      []value.Value
	all, some string
	// one reads the rows that have one key.
	one       string
	evaluates bool
}

// Read returns a reader of the columns, each in the form that its kind takes.
func (s *Source) Read(columns []bitmapindex.Column) *Reader {
	expressions := make([]string, len(columns))
	for i, c := range columns {
		column := s.Table.Column(c.Name)
		switch {
		case c.Kind.Definition().TakesText:
			expressions[i] = "CAST(" + sqltext.Name(c.Name) + " AS TEXT)"
		case column != nil:
			expressions[i] = s.asStored(column)
		default:
			expressions[i] = sqltext.Name(c.Name)
		}
	}
	r := s.Evaluate(expressions, nil)
	r.evaluates = false
	return r
}

// Evaluate returns a reader of expressions, whose parameters take the given values.
func (s *Source) Evaluate(expressions []string, args []value.Value) *Reader {
	from := s.selectFrom(expressions)
	r := &Reader{source: s, args: slices.Clip(args), evaluates: true}
	r.all, r.one = s.selectAll(expressions), from+" WHERE "+s.ID+" = ?"
	if s.Key == nil {
		r.some = from + " NOT INDEXED WHERE " + s.ID + " BETWEEN ? AND ?" + s.orderByID()
	} else {
		r.some = from + " WHERE " + s.ID + inLentValues + s.orderByID()
	}
	return r
}

// Source returns the rows that the reader reads.
func (r *Reader) Source() *Source { return r.source }

// Evaluates reports whether the reader computes expressions, and does not just read columns.
func (r *Reader) Evaluates() bool { return r.evaluates }

// All implements bitmapindex.Table.
func (r *Reader) All(visit bitmapindex.Visitor) error { return r.source.each(r.all, r.args, visit) }

// Some implements bitmapindex.Table.
func (r *Reader) Some(ids []value.Value, visit bitmapindex.Visitor) error {
	if r.source.Key == nil {
		return r.someRowids(ids, visit)
	}
	for batch := range slices.Chunk(ids, keysPerStatement) {
		if err := r.someKeys(batch, visit); err != nil {
			return err
		}
	}
	return nil
}

// someRowids reads each run of consecutive rowids with one statement.
func (r *Reader) someRowids(ids []value.Value, visit bitmapindex.Visitor) error {
	args := append(r.args, value.Null(), value.Null()) //nolint:gocritic // r.args is clipped, so this is a copy.
	first, last := &args[len(r.args)], &args[len(r.args)+1]
	for len(ids) > 0 && ids[0].Type() == value.TypeInt {
		length := 1
		for length < len(ids) && ids[length] == value.Int(ids[length-1].Int()+1) {
			length++
		}
		*first, *last = ids[0], ids[length-1]
		sql, bound := r.some, args
		if length == 1 {
			sql, bound = r.one, args[:len(args)-1]
		}
		if err := r.source.each(sql, bound, visit); err != nil {
			return err
		}
		ids = ids[length:]
	}
	return nil
}

// keysPerStatement bounds the memory of one look-up. Without a B-tree on the key, each is a scan.
const keysPerStatement = 1 << 18

func (r *Reader) someKeys(ids []value.Value, visit bitmapindex.Visitor) error {
	s := r.source
	order := func(a, b value.Value) int { return value.Compare(a, b, s.Table.Schema.BinaryOrder) }
	// The key's collation or affinity may find other keys equal to these.
	rest := ids
	visitWanted := func(key value.Value, row []value.Value) error {
		id, _ := bitmapindex.IDOf(key)
		for len(rest) > 0 && order(rest[0], id) < 0 && len(ids) > 1 {
			rest = rest[1:]
		}
		if len(rest) == 0 || rest[0] != id {
			return nil
		}
		return visit(key, row)
	}
	keys := s.keysOf(ids)
	if len(keys) == 1 {
		return s.each(r.one, append(r.args, keys[0]), visitWanted)
	}
	return s.values.lend(keys, func() error { return s.each(r.some, r.args, visitWanted) })
}

// keysOf returns what the key column must be compared with to find all the rows of some ids.
func (s *Source) keysOf(ids []value.Value) []value.Value {
	if s.Key.Affinity != catalog.Blob {
		return ids
	}
	// Only a column without affinity tells 7 from '7'.
	keys := slices.Clip(ids)
	for _, id := range ids {
		if id.Type() == value.TypeInt {
			keys = append(keys, value.Text(strconv.FormatInt(id.Int(), 10)))
		}
	}
	return keys
}
