package bitmapindex

import (
	"strings"
	"sync/atomic"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A Lexicon has the short texts of one column of q-grams in one segment. Q-grams rule out few of the rows
// near a short text, and measuring the rest here is far quicker than reading them from the table.
//
// It is made from the segment's q-grams alone. So it is never stored, and it holds for every snapshot that has the segment.
type Lexicon struct {
	// The spellings of a row are those from firsts[row] up to firsts[row+1].
	firsts    []uint32
	spellings []Spelling
	texts     string
}

// A Spelling is a folded text that a row may have.
type Spelling struct {
	terms.Outline
	start, end uint32
}

// MaxSpelledLength is the length of the longest text in a Lexicon.
const MaxSpelledLength = 8

// Spellings returns a list that has all the texts of a row, or else is empty. If it has just one, that is the row's text.
func (l *Lexicon) Spellings(row uint16) []Spelling {
	return l.spellings[l.firsts[row]:l.firsts[int(row)+1]]
}

// Text returns the text of one of the lexicon's spellings.
func (l *Lexicon) Text(s Spelling) string { return l.texts[s.start:s.end] }

const (
	// minLexiconRows leaves out the segments of the latest writes, which are soon replaced.
	minLexiconRows = 64
	// Making a lexicon costs about as much as fetching one in so many of its rows from the table, a few at a time.
	lexiconCostShare = 6
)

// Lexicon returns the lexicon of the segment at a place, for a caller who would else read so many rows from the table.
// It returns nil until such reads have cost as much as making it, so a program that asks little never pays for it.
func (s *Snapshot) Lexicon(column, place, reads int) (*Lexicon, error) {
	ref := s.segments[place]
	if ref.rows < minLexiconRows || s.shape.Columns[column].Q < 2 {
		return nil, nil
	}
	// The cache holds the count of reads until the lexicon takes its place.
	owner, key := s.partKey(ref, keyLexicon, int64(column))
	held, _ := through(s.cache, owner, key, func() (any, int, error) { return new(atomic.Int64), 0, nil })
	if lexicon, isMade := held.(*Lexicon); isMade {
		return lexicon, nil
	}
	readsSoFar := held.(*atomic.Int64)
	if readsSoFar.Add(int64(reads)) < int64(ref.rows/lexiconCostShare) {
		return nil, nil
	}
	readsSoFar.Store(0) // The cache may have no room for the lexicon.
	r, err := s.reader(place, column)
	if err != nil {
		return nil, err
	}
	lexicon, err := deriveLexicon(s.shape.Columns[column].Q, ref.rows, r.walk)
	if err != nil {
		return nil, err
	}
	s.cache.put(owner, key, &item{content: lexicon, bytes: int64(lexicon.memoryBytes())})
	return lexicon, nil
}

func (l *Lexicon) memoryBytes() int {
	return 4*cap(l.firsts) + int(unsafe.Sizeof(Spelling{}))*cap(l.spellings) + len(l.texts)
}

func deriveLexicon(q, rows int, walk entryWalk) (*Lexicon, error) {
	short := newShortRows(q, rows)
	if err := walk(short.addEntry); err != nil {
		return nil, err
	}
	l := &Lexicon{firsts: make([]uint32, rows+1)}
	var texts strings.Builder
	for row := range rows {
		for _, text := range short.spell(row) {
			start := texts.Len()
			texts.WriteString(text)
			l.spellings = append(l.spellings, Spelling{terms.OutlineOf(text), uint32(start), uint32(texts.Len())})
		}
		l.firsts[row+1] = uint32(len(l.spellings))
	}
	l.texts = strings.Clone(texts.String())
	return l, nil
}

// shortRows gathers the q-grams of the rows that have one short length. An id of several rows may have more than one.
type shortRows struct {
	speller *terms.Speller
	rows    []shortRow
	// grams lists the segment's q-grams. Each row has room for maxGrams of their numbers in gramsOfRows.
	grams       []terms.Gram
	gramsOfRows []uint32
	maxGrams    int

	listed   []uint16
	rowGrams []terms.Gram
}

type shortRow struct {
	length, grams uint8
	state         rowState
}

type rowState uint8

const (
	rowIsNull rowState = iota
	rowIsShort
	rowIsLeftOut
)

func newShortRows(q, rows int) *shortRows {
	maxGrams := MaxSpelledLength + q - 1
	return &shortRows{speller: terms.NewSpeller(q), rows: make([]shortRow, rows), gramsOfRows: make([]uint32, rows*maxGrams), maxGrams: maxGrams}
}

// addEntry gets all lengths before any q-gram, since integers sort before text.
func (s *shortRows) addEntry(_ int, term value.Value, p posting) (err error) {
	s.listed, err = p.appendRows(s.listed[:0], len(s.rows))
	switch {
	case err != nil:
		return err
	case term.Type() == value.TypeInt:
		s.addLength(term.Int(), s.listed)
	default:
		s.addGram(term.Text(), s.listed)
	}
	return nil
}

func (s *shortRows) addLength(length int64, rows []uint16) {
	for _, row := range rows {
		if s.rows[row].state == rowIsNull && 0 <= length && length <= MaxSpelledLength {
			s.rows[row] = shortRow{length: uint8(length), state: rowIsShort}
		} else {
			s.rows[row].state = rowIsLeftOut
		}
	}
}

func (s *shortRows) addGram(gram string, rows []uint16) {
	number := len(s.grams)
	for _, row := range rows {
		r := &s.rows[row]
		if r.state != rowIsShort {
			continue
		}
		if int(r.grams) == s.maxGrams {
			r.state = rowIsLeftOut
			continue
		}
		if len(s.grams) == number {
			s.grams = append(s.grams, s.speller.Gram(gram))
		}
		s.gramsOfRows[int(row)*s.maxGrams+int(r.grams)] = uint32(number)
		r.grams++
	}
}

func (s *shortRows) spell(row int) []string {
	r := s.rows[row]
	if r.state != rowIsShort {
		return nil
	}
	s.rowGrams = s.rowGrams[:0]
	for _, number := range s.gramsOfRows[row*s.maxGrams:][:r.grams] {
		s.rowGrams = append(s.rowGrams, s.grams[number])
	}
	return s.speller.Spell(s.rowGrams, int(r.length))
}
