package workload

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Sparse returns n bitmaps of four ids each from 1 to highest, with the query over all of them.
func Sparse(n int, highest uint32, seed uint64) *Workload {
	const idsEach, atLeast = 4, 3
	d := &Data{Name: "sparse-" + strconv.Itoa(n), Stamp: fmt.Sprint(seed, idsEach, highest), Postings: &Lists{}}
	random, query := Random(seed, d.Name), Query{T: atLeast}
	ids := make([]uint32, idsEach)
	for term := range n {
		for i := range ids {
			ids[i] = 1 + random.Uint32N(highest)
		}
		slices.Sort(ids)
		d.Postings.Append(slices.Compact(ids))
		d.Terms = append(d.Terms, Term{Value: "b" + strconv.Itoa(term)})
		query.Terms = append(query.Terms, uint32(term))
	}
	d.Rows = d.Postings.Transpose()
	return New(d.Name, d, []Query{query})
}

// Long is a table named long with this many rows of ten integer columns. Its
// values are a function of the rowid, so it need not be held in memory.
type Long int64

// distinctValues is by column.
var distinctValues = [10]int64{2, 3, 5, 10, 20, 50, 100, 1000, 10_000, 100_000}

const (
	prime      = 2147483647
	multiplier = 48271
	stride     = 1_000_003
)

func longRow(id int64) (row [len(distinctValues)]int64) {
	for column, distinct := range distinctValues {
		x := (id*multiplier + int64(column)*stride) % prime
		row[column] = x * x % prime * x % prime % distinct
	}
	return row
}

// Create returns the script that makes the table: the twin of longRow.
func (l Long) Create() string {
	var columns, values []string
	for column, distinct := range distinctValues {
		x := fmt.Sprintf("((id * %d + %d) %% %d)", multiplier, column*stride, prime)
		columns = append(columns, fmt.Sprintf("c%d INTEGER", column))
		values = append(values, fmt.Sprintf("%[1]s * %[1]s %% %[2]d * %[1]s %% %[2]d %% %[3]d", x, prime, distinct))
	}
	return fmt.Sprintf("CREATE TABLE long(%s); WITH RECURSIVE ids(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM ids LIMIT %d) INSERT INTO long SELECT %s FROM ids",
		strings.Join(columns, ", "), l, strings.Join(values, ", "))
}

// Like returns, for each prototype row, its values as a list of predicates and
// the number of rows that share at least t of them.
func (l Long) Like(prototypes []int64, t int) (lists []string, counts []int64) {
	var rows [][len(distinctValues)]int64
	for _, id := range prototypes {
		var expressions []string
		for column, value := range longRow(id) {
			expressions = append(expressions, fmt.Sprintf("c%d = %d", column, value))
		}
		rows, lists = append(rows, longRow(id)), append(lists, List(expressions))
	}
	counts = make([]int64, len(rows))
	for id := range int64(l) {
		row := longRow(id + 1)
		for i := range rows {
			shared := 0
			for column, value := range &rows[i] {
				if row[column] == value {
					shared++
				}
			}
			if shared >= t {
				counts[i]++
			}
		}
	}
	return lists, counts
}
