package section

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

func fuzzy(r *Run, out *report.Report) error {
	const long = 8
	words, err := r.Sources.Words()
	if err != nil {
		return err
	}
	db, err := r.newTable("CREATE TABLE words(word TEXT)",
		"INSERT INTO words VALUES (?)", each(words, func(word string) []any { return []any{word} }),
		"CREATE VIRTUAL TABLE idx USING bitmap_index(words, word QGRAM(2))")
	if err != nil {
		return err
	}
	table, random := duelTable(out, "On the word list", "Scan"), workload.Random(r.Seed, "fuzzy")
	var speedups ratios
	for _, c := range []struct {
		name                     string
		shortest, longest, edits int
		queries                  int
	}{
		{"8 letters or more, 1 edit", long, math.MaxInt, 1, 2 * fewQueries},
		{"8 letters or more, 2 edits", long, math.MaxInt, 2, 2 * fewQueries},
		{"3 or 4 letters, 2 edits", 3, 4, 2, fewQueries},
	} {
		candidates := slices.DeleteFunc(slices.Clone(words), func(word string) bool {
			letters := utf8.RuneCountInString(word)
			return letters < c.shortest || letters > c.longest
		})
		if len(candidates) == 0 {
			return fmt.Errorf("%s has no word for the case %q", r.Sources.WordList, c.name)
		}
		search := duel{name: c.name}
		for range c.queries {
			word := candidates[random.IntN(len(candidates))]
			search.add(database.Ask("SELECT "+workload.DigestSQL("rowid")+" FROM words WHERE fuzzy(word, ?, ?)", word, c.edits),
				database.Ask("SELECT "+workload.DigestSQL("id")+" FROM fuzzy('word', ?, ?)", word, c.edits))
		}
		o, err := r.fight(search, db, db, table)
		if err != nil {
			return err
		}
		if c.shortest == long {
			speedups = append(speedups, o.speedup())
		}
	}
	out.AtLeast("`fuzzy` on words of 8 letters or more: speed against a scan, the worse of 1 and 2 edits", speedups.least(), 200)
	return nil
}
