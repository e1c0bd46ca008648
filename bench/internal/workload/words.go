package workload

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
)

// A WordList is a table of words, whose ids start at 1.
type WordList struct {
	Words  []string
	Folded [][]rune // in lower case, as fuzzy compares them
	stamp  string
}

// Words reads the word list.
func (s Sources) Words() (*WordList, error) {
	text, err := os.ReadFile(s.WordList)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, wordsRemedy)
	}
	list := &WordList{stamp: fmt.Sprint(len(text), s.Shrink)}
	for i, word := range strings.Fields(string(text)) {
		if i%s.Shrink == 0 {
			list.Words = append(list.Words, word)
			list.Folded = append(list.Folded, []rune(strings.ToLower(word)))
		}
	}
	return list, nil
}

// Schema says how the words are stored and indexed.
func (l *WordList) Schema() Schema {
	return Schema{
		Name:   "word-list",
		Stamp:  l.stamp,
		Create: []string{"CREATE TABLE words(word TEXT)"},
		Insert: "INSERT INTO words VALUES (?)",
		Rows: func(yield func([]any) bool) {
			for _, word := range l.Words {
				if !yield([]any{word}) {
					return
				}
			}
		},
		Index: []string{"CREATE VIRTUAL TABLE idx USING bitmap_index(words, word QGRAM(2))"},
	}
}

// Shuffled returns the distinct folded words of some lengths, in random order.
func (l *WordList) Shuffled(shortest, longest int, random *rand.Rand) (words []string) {
	for _, word := range l.Folded {
		if len(word) >= shortest && len(word) <= longest {
			words = append(words, string(word))
		}
	}
	slices.Sort(words)
	words = slices.Compact(words)
	random.Shuffle(len(words), func(i, j int) { words[i], words[j] = words[j], words[i] })
	return words
}

// Within returns the digest of the ids of the words within some edits of a folded word.
func (l *WordList) Within(word []rune, edits int) int64 {
	var digest Digest
	distances := make([]int, len(word)+1)
	for i, other := range l.Folded {
		if max(len(word)-len(other), len(other)-len(word)) <= edits && within(word, other, edits, distances) {
			digest.Add(i + 1)
		}
	}
	return int64(digest)
}

// within fills Levenshtein's table one row at a time, and gives up when a whole row is over the limit.
func within(a, b []rune, edits int, row []int) bool {
	for i := range row {
		row[i] = i
	}
	for j, letter := range b {
		diagonal := row[0]
		row[0] = j + 1
		least := row[0]
		for i := range a {
			replaced := diagonal
			if a[i] != letter {
				replaced++
			}
			diagonal = row[i+1]
			row[i+1] = min(replaced, row[i]+1, row[i+1]+1)
			least = min(least, row[i+1])
		}
		if least > edits {
			return false
		}
	}
	return row[len(a)] <= edits
}
