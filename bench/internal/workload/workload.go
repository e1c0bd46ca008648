package workload

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
)

// Queries is the number of queries in a workload.
const Queries = 20

// A Query asks for the ids that have at least T of the terms.
type Query struct {
	T     int
	Terms []uint32
}

// A Spec is the recipe for a workload.
type Spec struct {
	Name    string
	DataSet string
	draw    func(*Data, *rand.Rand) Query // no terms: the data set cannot serve this draw
}

// Specs lists the nine workloads.
var Specs = []Spec{
	{"census-5of8", Census, valuesOfRow(5, 8)},
	{"census-30of42", Census, valuesOfRow(30, 42)},
	{"census-38of42", Census, valuesOfRow(38, 42)},
	{"census-8of42", Census, valuePerColumn(8)},
	{"words", Words, allBut(4)},
	{"census-income_srt", "census-income_srt", randomTerms(16, 64)},
	{"weather-192", "weather-192", randomTerms(4, 32)},
	{"census1881", "census1881", randomTerms(3, 64)},
	{"wikileaks-noquotes", "wikileaks-noquotes", randomTerms(3, 64)},
}

// OfBitmaps tells whether a data set is one of the four archives of bitmaps.
func (d *Data) OfBitmaps() bool { return d.Name != Census && d.Name != Words }

// A Workload is a list of queries with their right answers.
type Workload struct {
	Name    string
	Data    *Data
	Queries []Query
	Counts  []int64 // the number of ids in each result
	TopTens []int64 // the digest of the ten best ids, whatever T, and their counts
}

// Random returns the generator for one purpose, so that what a section draws
// does not depend on which other sections run.
func Random(seed uint64, purpose string) *rand.Rand {
	return rand.New(rand.NewPCG(seed, uint64(crc32.ChecksumIEEE([]byte(purpose)))))
}

// Draw makes the workload for a seed.
func (s Spec) Draw(d *Data, seed uint64) (*Workload, error) {
	random := Random(seed, s.Name)
	var queries []Query
	for range 100 * Queries {
		if query := s.draw(d, random); len(query.Terms) > 0 {
			queries = append(queries, query)
		}
		if len(queries) == Queries {
			return answer(s.Name, d, queries), nil
		}
	}
	return nil, fmt.Errorf("%s is too small for the workload %s", d.Source, s.Name)
}

func answer(name string, d *Data, queries []Query) *Workload {
	w := &Workload{Name: name, Data: d, Queries: queries}
	for _, query := range queries {
		counts := make(Counts, d.Rows.Len())
		for _, term := range query.Terms {
			for _, id := range d.Postings.At(int(term)) {
				counts[id]++
			}
		}
		w.Counts = append(w.Counts, counts.AtLeast(query.T))
		w.TopTens = append(w.TopTens, counts.digest(counts.Top(1, nil), func(id int) any { return id }))
	}
	return w
}

func (d *Data) randomRow(random *rand.Rand) []uint32 {
	return d.Rows.At(random.IntN(d.Rows.Len()))
}

// sample returns n of the numbers below limit, ascending, or none if there are too few.
func sample(random *rand.Rand, n, limit int) []int {
	if limit < n {
		return nil
	}
	return slices.Sorted(slices.Values(random.Perm(limit)[:n]))
}

func valuesOfRow(t, n int) func(*Data, *rand.Rand) Query {
	return func(d *Data, random *rand.Rand) Query {
		query, row := Query{T: t}, d.randomRow(random)
		for _, column := range sample(random, n, len(row)) {
			query.Terms = append(query.Terms, row[column])
		}
		return query
	}
}

func valuePerColumn(t int) func(*Data, *rand.Rand) Query {
	return func(d *Data, random *rand.Rand) Query {
		query := Query{T: t}
		for _, column := range d.Columns {
			query.Terms = append(query.Terms, column.Terms[random.IntN(len(column.Terms))])
		}
		return query
	}
}

func allBut(missing int) func(*Data, *rand.Rand) Query {
	return func(d *Data, random *rand.Rand) Query {
		row := d.randomRow(random)
		if len(row) <= missing {
			return Query{}
		}
		return Query{T: len(row) - missing, Terms: row}
	}
}

func randomTerms(t, n int) func(*Data, *rand.Rand) Query {
	return func(d *Data, random *rand.Rand) Query {
		query := Query{T: t}
		for _, term := range sample(random, n, len(d.Terms)) {
			query.Terms = append(query.Terms, uint32(term))
		}
		return query
	}
}
