package main

import (
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// cells are a row of a well-formed file, by column, as encoding/csv reads it.
type cells map[string]string

func (c cells) above(column string, bound float64) bool {
	number, err := strconv.ParseFloat(c[column], 64)
	return err == nil && number > bound
}

// The oracle counts in Go, and shares no code with import or the extension.
func TestPublicDataGoesFromCSVToAnAnswerInTwoCommands(t *testing.T) {
	for _, test := range []struct {
		file, predicates string
		met              func(cells) []bool
	}{
		{"census-income.csv.gz", `'age > 30', 'instance_weight > 999.5', 'sex = ''Female''', 'income = ''50000+.''', 'birth_country = ''?'''`,
			func(c cells) []bool {
				return []bool{c.above("age", 30), c.above("instance_weight", 999.5), c["sex"] == "Female", c["income"] == "50000+.", c["birth_country"] == "?"}
			}},
		{"online-retail.csv.gz", `'quantity > 9', 'price > 2.5', 'customer IS NULL', 'product = ''85123A''', 'invoice GLOB ''C*'''`,
			func(c cells) []bool {
				return []bool{c.above("quantity", 9), c.above("price", 2.5), c["customer"] == "", c["product"] == "85123A", c["invoice"][0] == 'C'}
			}},
		{"movielens/movies.csv", `'movieId > 900', 'has(genres, ''Comedy'', ''|'')', 'title GLOB ''*é*'''`,
			func(c cells) []bool {
				return []bool{c.above("movieId", 900), strings.Contains(c["genres"], "Comedy"), strings.Contains(c["title"], "é")}
			}},
		{"movielens/ratings.csv", `'userId > 90', 'rating > 4', 'timestamp > 999999999'`,
			func(c cells) []bool {
				return []bool{c.above("userId", 90), c.above("rating", 4), c.above("timestamp", 999999999)}
			}},
	} {
		t.Run(test.file, func(t *testing.T) {
			file := sqltest.SharedData(t, test.file)
			path := filepath.Join(t.TempDir(), "data.db")
			if got := quorum(t, "import", path, file, "--index").ends(exitOK); got.err != "" {
				t.Error(got.err)
			}
			count, sum := scanForTwo(t, file, test.met)
			quorum(t, "sql", path, "-f", "csv", "SELECT count(*) AS n, sum(id) AS ids FROM threshold(2, "+test.predicates+")").
				prints(fmt.Sprintf("n,ids\n%d,%d\n", count, sum))
		})
	}
}

// scanForTwo counts the rows that meet at least two criteria, and sums their numbers.
func scanForTwo(t *testing.T, path string, met func(cells) []bool) (count, sum int64) {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	file, err := os.Open(path)
	check(err)
	defer func() { check(file.Close()) }()
	var content io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		content, err = gzip.NewReader(file)
		check(err)
	}
	reader := csv.NewReader(content)
	header, err := reader.Read()
	check(err)
	row := cells{}
	for id := int64(1); ; id++ {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return count, sum
		}
		check(err)
		for i, name := range header {
			row[name] = record[i]
		}
		matches := 0
		for _, isMet := range met(row) {
			if isMet {
				matches++
			}
		}
		if matches >= 2 {
			count++
			sum += id
		}
	}
}
