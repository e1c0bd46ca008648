package terms

import "strings"

// A Speller puts texts together again from their distinct q-grams, where q is at least 2.
//
// A q-gram leads from the q − 1 code points that it starts with to those that it ends with. A text is
// a walk along its q-grams, from the marks before it to a mark after it. A short text is mostly the only
// walk of its length, but the q-grams of "level" also spell "lelel".
type Speller struct {
	// places numbers the runs of q − 1 code points. The marks before a text are number 0.
	places map[string]uint32
	// letters lists the code points that end a q-gram, and numbers has their places in it. The end mark is number 0.
	letters []string
	numbers map[string]uint32

	// The rest belongs to the running call of Spell.
	grams     []Gram
	text      []byte
	found     []string
	stepsLeft int
}

// Gram is a q-gram as one Speller knows it.
type Gram struct{ from, to, letter uint32 }

// The search for one text gives up past these.
const (
	maxSpellings = 8
	maxSteps     = 128
)

// NewSpeller returns a speller for the output of [QGrams] with that q.
func NewSpeller(q int) *Speller {
	return &Speller{
		places:  map[string]uint32{strings.Repeat(startMark, q-1): 0},
		letters: []string{endMark},
		numbers: map[string]uint32{endMark: 0},
	}
}

// Gram reads a borrowed q-gram.
func (s *Speller) Gram(gram string) Gram {
	head, last := cutLastRune(gram)
	letter := numberOf(s.numbers, last)
	if int(letter) == len(s.letters) {
		s.letters = append(s.letters, strings.Clone(last))
	}
	return Gram{from: numberOf(s.places, head), to: numberOf(s.places, gram[runeLen(gram):]), letter: letter}
}

func numberOf(numbers map[string]uint32, text string) uint32 {
	number, known := numbers[text]
	if !known {
		number = uint32(len(numbers))
		numbers[strings.Clone(text)] = number
	}
	return number
}

// Spell returns every folded text of that length whose q-grams are among the given ones,
// or none if there are too many to try. The list is borrowed until the next call.
func (s *Speller) Spell(grams []Gram, length int) []string {
	s.grams, s.text, s.found, s.stepsLeft = grams, s.text[:0], s.found[:0], maxSteps
	if length == 0 {
		return append(s.found, "")
	}
	if !s.walk(0, length) {
		return nil
	}
	return s.found
}

// walk finds the ways to end the text with so many more letters. It reports whether it tried them all.
func (s *Speller) walk(place uint32, lettersLeft int) bool {
	s.stepsLeft--
	if s.stepsLeft < 0 {
		return false
	}
	size := len(s.text)
	for _, gram := range s.grams {
		isEnd := gram.letter == 0
		if gram.from != place || isEnd != (lettersLeft == 0) {
			continue
		}
		if isEnd {
			s.found = append(s.found, string(s.text))
			return len(s.found) <= maxSpellings
		}
		s.text = append(s.text[:size], s.letters[gram.letter]...)
		if !s.walk(gram.to, lettersLeft-1) {
			return false
		}
	}
	return true
}
