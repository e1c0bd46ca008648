// Package automaton is the peer of fuzzy: blevesearch/vellum's Levenshtein
// automaton, run over a transducer that holds the words.
package automaton

import (
	"bytes"
	"errors"
	"maps"
	"slices"

	"github.com/blevesearch/vellum"
	"github.com/blevesearch/vellum/levenshtein"
)

// MostEdits is the largest distance that a Dictionary searches within.
const MostEdits = 2

// A Dictionary finds the words near a given one.
type Dictionary struct {
	words    *vellum.FST
	ids      [][]int // by the number that the transducer gives a word
	builders [MostEdits + 1]*levenshtein.LevenshteinAutomatonBuilder
}

// New indexes words, whose ids start at 1. A word may be given more than once.
func New(words [][]rune) (*Dictionary, error) {
	ids := map[string][]int{}
	for i, word := range words {
		ids[string(word)] = append(ids[string(word)], i+1)
	}
	var stored bytes.Buffer
	builder, err := vellum.New(&stored, nil)
	if err != nil {
		return nil, err
	}
	d := &Dictionary{}
	for number, word := range slices.Sorted(maps.Keys(ids)) {
		if err := builder.Insert([]byte(word), uint64(number)); err != nil {
			return nil, err
		}
		d.ids = append(d.ids, ids[word])
	}
	if err := builder.Close(); err != nil {
		return nil, err
	}
	for edits := 1; edits <= MostEdits; edits++ {
		d.builders[edits], err = levenshtein.NewLevenshteinAutomatonBuilder(uint8(edits), false)
		if err != nil {
			return nil, err
		}
	}
	d.words, err = vellum.Load(stored.Bytes())
	return d, err
}

// Within returns, in no order, the ids of the words within 1 to MostEdits edits of a word.
func (d *Dictionary) Within(word string, edits int) (ids []int, err error) {
	near, err := d.builders[edits].BuildDfa(word, uint8(edits))
	if err != nil {
		return nil, err
	}
	found, err := d.words.Search(near, nil, nil)
	for ; err == nil; err = found.Next() {
		_, number := found.Current()
		ids = append(ids, d.ids[number]...)
	}
	if errors.Is(err, vellum.ErrIteratorDone) {
		return ids, nil
	}
	return nil, err
}
