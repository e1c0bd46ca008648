package bitmapindex

import (
	"math"
	"slices"
)

// entryPlace is where a row's one term is: the number of its page, above 16 bits of offset there. Places ascend as terms do.
type entryPlace uint32

// entryPlaces returns the place for each row, or nil unless the column is single and its pages are short enough.
func (r *columnReader) entryPlaces() ([]entryPlace, error) {
	if !r.single || len(r.pages) == 0 || len(r.pages) > math.MaxUint16 {
		return nil, nil
	}
	owner, key := r.snapshot.partKey(r.ref, keyEntryPlaces, int64(r.column))
	return through(r.snapshot.cache, owner, key, r.loadEntryPlaces)
}

func (r *columnReader) loadEntryPlaces() ([]entryPlace, int, error) {
	places := make([]entryPlace, r.ref.rows)
	var rows []uint16
	for number := range r.pages {
		loaded, err := r.page(number)
		if err != nil {
			return nil, 0, err
		}
		for d := (decoder{rest: loaded.entries}); d.rest != ""; {
			offset := len(loaded.entries) - len(d.rest)
			if offset > math.MaxUint16 {
				return nil, 0, nil
			}
			d.value()
			if rows, err = d.posting().appendRows(rows[:0], r.ref.rows); err != nil || d.failed {
				return nil, 0, errPage
			}
			for _, row := range rows {
				places[row] = entryPlace(number<<16 | offset)
			}
		}
	}
	return places, 4 * len(places), nil
}

// byRows looks up the term of each selected row.
func (c *frequencyCounter) byRows(places []entryPlace) (found []Frequency, err error) {
	c.rows = c.chunk.AppendLows(c.rows[:0])
	wanted := make([]entryPlace, len(c.rows))
	for i, row := range c.rows {
		wanted[i] = places[row]
	}
	slices.Sort(wanted)
	found = make([]Frequency, 0, len(wanted))
	var loaded page
	for i, place := range wanted {
		if i > 0 && place == wanted[i-1] {
			found[len(found)-1].Rows++
			continue
		}
		if i == 0 || place>>16 != wanted[i-1]>>16 {
			if loaded, err = c.reader.page(int(place >> 16)); err != nil {
				return nil, err
			}
		}
		d := decoder{rest: loaded.entries[uint16(place):]}
		if term := d.value(); !c.continues(found, term) {
			found = append(found, Frequency{Term: term})
		}
		found[len(found)-1].Rows++
	}
	return found, nil
}
