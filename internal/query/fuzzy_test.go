package query_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// levenshtein fills the whole table, and shares no code with the product.
func levenshtein(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i, x := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j, y := range b {
			if x != y {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// A word is a row's id and its text, folded by the test.
type word struct {
	id     int64
	folded []rune
}

// bruteForce returns the rows of fuzzy as id|distance, by id.
func bruteForce(words []word, text []rune, maxEdits int) string {
	nearest := map[int64]int{}
	for _, w := range words {
		if max(len(w.folded)-len(text), len(text)-len(w.folded)) > maxEdits {
			continue
		}
		distance := levenshtein(w.folded, text)
		if known, seen := nearest[w.id]; distance <= maxEdits && (!seen || distance < known) {
			nearest[w.id] = distance
		}
	}
	var rows []string
	for _, id := range slices.Sorted(maps.Keys(nearest)) {
		rows = append(rows, fmt.Sprint(id, "|", nearest[id]))
	}
	return strings.Join(rows, " ")
}

func misspell(random *rand.Rand, text []rune, edits int, alphabet []rune) []rune {
	text = slices.Clone(text)
	for range edits {
		at := random.IntN(len(text) + 1)
		text = slices.Replace(text, at, min(at+random.IntN(2), len(text)), []rune{oneOf(random, alphabet...)}[:random.IntN(2)]...)
	}
	return text
}

// spellings are the ways to write each folded letter.
var spellings = map[rune][]string{
	'a': {"a", "A"}, 'k': {"k", "K", "\u212a"}, 'é': {"é", "É", "e\u0301"}, 'σ': {"σ", "ς", "Σ"}, '京': {"京"}, '😀': {"😀"},
	' ': {" "}, '\u3008': {"\u3008", "\u2329"},
}

func spell(random *rand.Rand, folded []rune) (text string) {
	for _, letter := range folded {
		text += oneOf(random, spellings[letter]...)
	}
	return text
}

func TestFuzzyMissesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 2))
	for round := range 16 {
		q, key := 1+round/2, []string{"", ", key=id"}[round%2]
		alphabet := slices.Sorted(maps.Keys(spellings))[:oneOf(random, 3, 8)]
		db := sqltest.Memory(t, "CREATE TABLE t(id INTEGER, text TEXT); INSERT INTO t(rowid, id) VALUES (-1, -1)")
		var words []word
		for n := range 500 {
			if n == 450 { // The rest stay pending.
				db.Run(fmt.Sprintf("CREATE VIRTUAL TABLE t_idx USING bitmap_index(t, text QGRAM(%d)%s)", q, key))
			}
			w := word{int64(n) * 300, misspell(random, nil, oneOf(random, 0, 3, 10, 40, 90), alphabet)}
			if n%3 > 0 {
				w.folded = misspell(random, oneOf(random, words...).folded, random.IntN(5), alphabet)
			}
			if key != "" {
				w.id = random.Int64N(300)
			}
			words = append(words, w)
			db.Run("INSERT INTO t(rowid, id, text) VALUES (?, ?, ?)", n*300, w.id, spell(random, w.folded))
		}
		for range 80 {
			folded := misspell(random, oneOf(random, words...).folded, random.IntN(4), alphabet)
			text, maxEdits := spell(random, folded), oneOf(random, -1, 0, 1, 1, 2, 2, 3, 5, 1<<40)
			want := bruteForce(words, folded, maxEdits)
			db.Want(want, "SELECT id, distance FROM fuzzy('text', ?, ?)", text, maxEdits)
			db.Want(want, `SELECT id, distance FROM fuzzy('text', ?, ?, '{"algorithm": "scan"}')`, text, maxEdits)
		}
	}
}

func TestFuzzyArguments(t *testing.T) {
	db := sqltest.Memory(t, films, "INSERT INTO films(title) VALUES (''), (1984), (x'7570')", indexFilms,
		"CREATE VIRTUAL TABLE second_idx USING bitmap_index(films, title)")
	for call, want := range map[string]string{
		"'title', 'june', 1":                "2|0 1|1",
		"'TITLE', 'june', '1', 'films'":     "2|0 1|1",
		"'films.title', 'UP', 0":            "3|0 7|0",
		"'title', '', 2":                    "5|0 3|2 7|2",
		"'title', 1985, 1":                  "6|1",
		"'director', 'Ray', 1, 'films_idx'": "3|1",
		"'title', NULL, 9":                  "",
		"'title', 'Up', NULL":               "",
		"'title', 'Up', -1":                 "",
	} {
		db.Want(want, "SELECT id, distance FROM fuzzy("+call+") ORDER BY distance")
	}
	db.Want("1|2 2|1 3|7 7|3", "SELECT f.id, n.id FROM films f, fuzzy('title', f.title, 1) n WHERE n.id <> f.id")
	db.Want("1", "SELECT distance FROM fuzzy('title', 'june', 1) WHERE id = 1")
	long := strings.Repeat("abc", 2000)
	db.Run("INSERT INTO films(title) VALUES (?)", long)
	db.Want("8|2", "SELECT id, distance FROM fuzzy('title', ?, 2)", long[1:]+"x")
}

func TestFuzzyBadInput(t *testing.T) {
	db := sqltest.Memory(t, films, indexFilms)
	for call, want := range map[string]string{
		"'title', 'Up'":                       "fuzzy: the arguments are (column, text, max_edits [, options])",
		"1, 'Up', 1":                          "the column must be a name in quotes",
		"'titel', 'Up', 1":                    `no column "titel" in films`,
		"'title', 'Up', 0.5":                  "max_edits must be a whole number, not 0.5",
		`'title', 'Up', 1, '{"columns": []}'`: `unknown member "columns"`,
		"'title', hex(zeroblob(3000000)), 1":  "too long to compare",
	} {
		db.WantError(want, "SELECT * FROM fuzzy("+call+")")
	}
}

const wordList = "/usr/share/dict/american-english-insane"

func openWordList(t testing.TB, q int) (*sqltest.DB, []word) {
	t.Helper()
	content, err := os.ReadFile(wordList)
	if err != nil {
		t.Skip("the word list of Debian's wamerican-insane is not installed")
	}
	list := strings.Fields(string(content))
	words := make([]word, len(list))
	for i, text := range list {
		words[i] = word{int64(i + 1), []rune(strings.ToLower(text))}
	}
	rows, _ := json.Marshal(list) // Strings always marshal.
	db := sqltest.Memory(t, "CREATE TABLE words(word TEXT)")
	db.Run("INSERT INTO words SELECT value FROM json_each(?)", string(rows))
	db.Run(fmt.Sprintf("CREATE VIRTUAL TABLE words_idx USING bitmap_index(words, word QGRAM(%d))", q))
	return db, words
}

var letters = []rune("abcdefghijklmnopqrstuvwxyz")

func TestFuzzyOnTheWordList(t *testing.T) {
	db, words := openWordList(t, 3)
	random := rand.New(rand.NewPCG(5, 3))
	texts := [][]rune{[]rune("a"), []rune("ox"), []rune("mississippi"), []rune("eclair")}
	for range 16 {
		texts = append(texts, misspell(random, oneOf(random, words...).folded, 2, letters))
	}
	for i, text := range texts {
		db.Want(bruteForce(words, text, 1+i%3), "SELECT id, distance FROM fuzzy('word', ?, ?)", string(text), 1+i%3)
	}
}

// BenchmarkFuzzy looks for 500 random words, each misspelt by up to the edits allowed and then of 8 letters or more.
func BenchmarkFuzzy(b *testing.B) {
	for _, q := range []int{2, 3} {
		b.Run(fmt.Sprint("q=", q), func(b *testing.B) {
			db, words := openWordList(b, q)
			for edits := 1; edits <= 2; edits++ {
				random := rand.New(rand.NewPCG(5, 4))
				var texts []string
				for len(texts) < 500 {
					if text := misspell(random, oneOf(random, words...).folded, edits, letters); len(text) >= 8 {
						texts = append(texts, string(text))
					}
				}
				b.Run(fmt.Sprint("edits=", edits), func(b *testing.B) {
					race(b, db, fmt.Sprintf("SELECT id, distance FROM fuzzy('word', ?, %d)", edits),
						fmt.Sprintf("SELECT rowid, fuzzy_distance(word, ?1) FROM words WHERE fuzzy(word, ?1, %d)", edits), texts, 50)
				})
			}
		})
	}
}
