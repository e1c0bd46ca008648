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

	"github.com/sqlite-quorum/sqlite-quorum/ext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

// editDistance fills the whole table, and shares no code with the product.
func editDistance(a, b []rune, transpositions bool) int {
	twoUp, up, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i, x := range a {
		twoUp, up, row = up, row, twoUp
		row[0] = i + 1
		for j, y := range b {
			replaced := up[j]
			if x != y {
				replaced++
			}
			row[j+1] = min(replaced, row[j]+1, up[j+1]+1)
			if transpositions && i > 0 && j > 0 && x == b[j-1] && y == a[i-1] {
				row[j+1] = min(row[j+1], twoUp[j-1]+1)
			}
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
func bruteForce(words []word, text []rune, maxEdits int, transpositions bool) string {
	nearest := map[int64]int{}
	for _, w := range words {
		if max(len(w.folded)-len(text), len(text)-len(w.folded)) > maxEdits {
			continue
		}
		distance := editDistance(w.folded, text, transpositions)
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
		if at+1 < len(text) && random.IntN(4) == 0 {
			text[at], text[at+1] = text[at+1], text[at]
			continue
		}
		text = slices.Replace(text, at, min(at+random.IntN(2), len(text)), []rune{oneOf(random, alphabet...)}[:random.IntN(2)]...)
	}
	return text
}

// spellings are the ways to write each folded letter.
var spellings = map[rune][]string{
	'a': {"a", "A"}, 'k': {"k", "K", "\u212a"}, 'é': {"é", "É", "e\u0301"}, 'σ': {"σ", "ς", "Σ"}, '京': {"京"}, '😀': {"😀"},
	' ': {" "}, '\u3008': {"\u3008", "\u2329"},
}

// unaccentedSpellings are the same where accents do not count. Hangul and the Japanese voicing mark decompose, but must come back.
var unaccentedSpellings = map[rune][]string{
	'a': {"a", "Å", "\u212b", "ặ"}, 'e': {"E", "é", "e" + strings.Repeat("\u0301", 20)}, 'i': {"i", "İ", "ï"}, 'ω': {"ω", "Ώ"},
	'ø': {"ø", "Ǿ"}, '한': {"한", "\u1112\u1161\u11ab"}, 'が': {"が", "か\u3099"}, '😀': {"😀"},
}

func spell(random *rand.Rand, ways map[rune][]string, folded []rune) (text string) {
	for _, letter := range folded {
		text += oneOf(random, ways[letter]...)
	}
	return text
}

func TestFuzzyMissesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 2))
	for _, q := range []int{1, 2, 2, 3, 4, 5, 8} {
		for _, key := range []string{"", ", key=id"} {
			checkFuzzy(t, random, q, key, false)
			checkFuzzy(t, random, q, key, true)
		}
	}
}

// checkFuzzy asks a random table for random texts, with writes in between.
func checkFuzzy(t *testing.T, random *rand.Rand, q int, key string, unaccent bool) {
	t.Helper()
	ways, kind := spellings, fmt.Sprintf("QGRAM(%d)", q)
	if unaccent {
		ways, kind = unaccentedSpellings, fmt.Sprintf("QGRAM(%d, unaccent)", q)
	}
	alphabet := slices.Sorted(maps.Keys(ways))[:oneOf(random, 3, 8)]
	db := sqltest.Memory(t, "CREATE TABLE t(id INTEGER, text TEXT); INSERT INTO t(rowid, id) VALUES (-1, -1)")
	words := make([]word, 400)
	write := func(n int) {
		w := word{int64(n) * 300, misspell(random, nil, oneOf(random, 0, 3, 10, 15, 20, 40, 120), alphabet)}
		if random.IntN(3) > 0 {
			w.folded = misspell(random, words[random.IntN(n+1)].folded, random.IntN(5), alphabet)
		}
		if key != "" {
			w.id = random.Int64N(300)
		}
		words[n] = w
		db.Run("REPLACE INTO t(rowid, id, text) VALUES (?, ?, ?)", n*300, w.id, spell(random, ways, w.folded))
	}
	for n := range words {
		if n == 300 { // The rest stay pending.
			db.Run("CREATE VIRTUAL TABLE t_idx USING bitmap_index(t, text " + kind + key + ")")
		}
		write(n)
	}
	id := "rowid"
	if key != "" {
		id = "id"
	}
	for range 50 {
		write(random.IntN(len(words)))
		folded := misspell(random, oneOf(random, words...).folded, random.IntN(4), alphabet)
		text, maxEdits := spell(random, ways, folded), oneOf(random, -1, 0, 1, 1, 2, 2, 3, 5, 1<<40)
		options := ext.Options{Transpositions: random.IntN(2) == 0, Unaccent: unaccent}
		want := bruteForce(words, folded, maxEdits, options.Transpositions)
		db.Want(want, "SELECT id, distance FROM fuzzy('text', ?, ?, ?)", text, maxEdits, options)
		if random.IntN(2) == 0 {
			db.Want(want, "SELECT "+id+", min(fuzzy_distance(text, ?1, ?3)) FROM t WHERE fuzzy(text, ?1, ?2, ?3) GROUP BY 1", text, maxEdits, options)
			continue
		}
		options.Algorithm = "scan"
		db.Want(want, "SELECT id, distance FROM fuzzy('text', ?, ?, ?)", text, maxEdits, options)
	}
}

// Every short text over three letters: many share all their q-grams, and folding J with a caron twice would compose it.
func TestFuzzyAmongAllShortTexts(t *testing.T) {
	for q := 2; q <= 3; q++ {
		db := sqltest.Memory(t, `CREATE TABLE t AS
			WITH RECURSIVE texts(text) AS (
				SELECT '' UNION ALL SELECT text || column1 FROM texts, (VALUES ('a'), ('J'), (char(0x30c))) WHERE length(text) < 6)
			SELECT text FROM texts`,
			fmt.Sprintf("CREATE VIRTUAL TABLE t_idx USING bitmap_index(t, text QGRAM(%d))", q))
		for _, options := range []string{"{}", `{"transpositions": true}`} {
			db.Want("", `SELECT asked.text FROM t asked WHERE asked.rowid % 11 = 0
				AND (SELECT group_concat(id || ':' || distance) FROM fuzzy('text', asked.text, asked.rowid % 3, ?1))
				IS NOT (SELECT group_concat(rowid || ':' || fuzzy_distance(text, asked.text, ?1))
					FROM t WHERE fuzzy(text, asked.text, asked.rowid % 3, ?1))`, options)
		}
	}
}

func TestFuzzyTakesOnlyTheKindThatServesIt(t *testing.T) {
	for _, kinds := range []string{"name QGRAM(2)", "name QGRAM(2, unaccent)", "name QGRAM(3, unaccent), name QGRAM(2)"} {
		db := sqltest.Memory(t, "CREATE TABLE t(name); INSERT INTO t VALUES ('crème'), ('creme'), ('İZMİR')",
			"CREATE VIRTUAL TABLE t_idx USING bitmap_index(t, "+kinds+")")
		db.Want("1", "SELECT id FROM fuzzy('name', 'crème', 0)")
		db.Want("1 2", `SELECT id FROM fuzzy('name', 'crème', 0, '{"unaccent": true}')`)
		db.Want("3", `SELECT id FROM fuzzy('name', 'imzir', 1, json_object('unaccent', TRUE, 'transpositions', TRUE))`)
		db.Want("", `SELECT id FROM fuzzy('name', 'imzir', 1, '{"unaccent": true, "transpositions": false}')`)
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
		"'title', 'Up'":                           "fuzzy: the arguments are (column, text, max_edits [, options])",
		"1, 'Up', 1":                              "the column must be a name in quotes",
		"'titel', 'Up', 1":                        `no column "titel" in films`,
		"'title', 'Up', 0.5":                      "max_edits must be a whole number, not 0.5",
		`'title', 'Up', 1, '{"columns": []}'`:     `unknown member "columns"`,
		`'title', 'Up', 1, '{"unaccent": "yes"}'`: `"unaccent" must be true or false`,
		"'title', hex(zeroblob(3000000)), 1":      "too long to compare",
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
		maxEdits, options := 1+i%3, ext.Options{Transpositions: i%2 == 1}
		want := bruteForce(words, text, maxEdits, options.Transpositions)
		db.Want(want, "SELECT id, distance FROM fuzzy('word', ?, ?, ?)", string(text), maxEdits, options)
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
