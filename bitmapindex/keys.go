package bitmapindex

import (
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// HasID reports whether a live row has an id of that type.
func (s *Snapshot) HasID(of value.Type) bool {
	for _, live := range s.live.Chunks() {
		ref := s.segments[live.Key]
		firstText, firstBlob := ref.integers, ref.integers+ref.texts
		switch of {
		case value.TypeInt:
			if int(live.First) < firstText {
				return true
			}
		case value.TypeBlob:
			if int(live.Last) >= firstBlob {
				return true
			}
		case value.TypeText:
			if ref.texts > 0 && s.hasLiveRow(live.Base()+int64(firstText), live.Base()+int64(firstBlob)) {
				return true
			}
		}
	}
	return false
}

func (s *Snapshot) hasLiveRow(first, end int64) bool {
	var next [1]int64
	rest := s.live.Iterator()
	rest.MoveTo(first)
	return rest.NextMany(next[:]) == 1 && next[0] < end
}

// HasOnlyIntegers reports whether the id of every live row is an integer.
func (s *Snapshot) HasOnlyIntegers() bool {
	chunks := s.live.Chunks()
	for i := range chunks {
		if int(chunks[i].Last) >= s.segments[chunks[i].Key].integers {
			return false
		}
	}
	return true
}

// NumberLikeID returns a live text id that SQLite would take for a number, or NULL if there is none.
func (s *Snapshot) NumberLikeID() (value.Value, error) {
	if s.numberLike != nil {
		return *s.numberLike, nil
	}
	id, err := s.findNumberLikeID()
	if err == nil {
		s.numberLike = &id
	}
	return id, err
}

func (s *Snapshot) findNumberLikeID() (value.Value, error) {
	for place, ref := range s.segments {
		if ref.texts == 0 {
			continue
		}
		loaded, err := s.segment(place)
		if err != nil {
			return value.Null(), err
		}
		marked, err := setOf(loaded.keys.numberLike, place, ref.rows)
		if err != nil {
			return value.Null(), err
		}
		if position, found := idset.And(marked, s.live).Min(); found {
			return s.ID(position)
		}
	}
	return value.Null(), nil
}

// keyForms is the positions of one segment whose integer ids the table stores as no integer.
type keyForms struct{ asText, asReal *idset.Set }

// Key returns the least of the keys under which the table stores the id at a position.
func (s *Snapshot) Key(position int64, id value.Value) (value.Value, error) {
	place := int(position >> idset.ChunkBits)
	switch {
	case id.Type() != value.TypeInt || s.shape.StoredKey == nil:
		return id, nil
	case s.segments[place].legacy != nil:
		return s.shape.StoredKey(id.Int())
	}
	forms, err := s.keyForms(place)
	switch {
	case err != nil:
		return id, err
	case forms.asText.Contains(position):
		return value.Text(strconv.FormatInt(id.Int(), 10)), nil
	case forms.asReal.Contains(position):
		return value.Real(float64(id.Int())), nil
	}
	return id, nil
}

// KeysSortAsIDs reports whether it is sure that no integer id is stored as text, which SQLite sorts as text.
func (s *Snapshot) KeysSortAsIDs() (bool, error) {
	if s.shape.StoredKey == nil {
		return true, nil
	}
	for place, ref := range s.segments {
		if ref.legacy != nil {
			return false, nil
		}
		if ref.integers == 0 {
			continue
		}
		forms, err := s.keyForms(place)
		if err != nil || !forms.asText.IsEmpty() {
			return false, err
		}
	}
	return true, nil
}

func (s *Snapshot) keyForms(place int) (*keyForms, error) {
	if s.forms == nil {
		s.forms = make([]*keyForms, len(s.segments))
	}
	if s.forms[place] != nil {
		return s.forms[place], nil
	}
	loaded, err := s.segment(place)
	if err != nil {
		return nil, err
	}
	forms, rows := new(keyForms), s.segments[place].rows
	if forms.asText, err = setOf(loaded.keys.asText, place, rows); err != nil {
		return nil, err
	}
	if forms.asReal, err = setOf(loaded.keys.asReal, place, rows); err != nil {
		return nil, err
	}
	s.forms[place] = forms
	return forms, nil
}
