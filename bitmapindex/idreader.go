package bitmapindex

import (
	"sort"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// idReader turns the rows of one segment into ids and back. It loads only the pages that it needs, and keeps the last.
type idReader struct {
	snapshot    *Snapshot
	place       int
	ref         *segmentRef
	consecutive bool

	pages      *pageList
	page       *idPage
	pageNumber int
}

func (s *Snapshot) idReader(place int) idReader {
	ref := s.segments[place]
	return idReader{snapshot: s, place: place, ref: ref, consecutive: ref.isConsecutive()}
}

// at returns the id of a row.
func (r *idReader) at(row int) (value.Value, error) {
	if r.consecutive {
		return value.Int(r.ref.lowest.Int() + int64(row)), nil
	}
	if err := r.turnTo(row / idsPerPage); err != nil {
		return value.Null(), err
	}
	return r.page.at(row % idsPerPage), nil
}

// search returns the first row whose id is at least the given one, which is not above the segment's highest.
func (r *idReader) search(id value.Value) (int, error) {
	shape := r.snapshot.shape
	if shape.CompareIDs(id, r.ref.lowest) <= 0 {
		return 0, nil
	}
	if r.consecutive {
		return int(id.Int() - r.ref.lowest.Int()), nil
	}
	if err := r.loadDirectory(); err != nil {
		return 0, err
	}
	above := sort.Search(r.pages.len(), func(i int) bool { return shape.CompareIDs(r.pages.floor(i), id) > 0 })
	if err := r.turnTo(max(above-1, 0)); err != nil {
		return 0, err
	}
	within := sort.Search(r.page.len(), func(i int) bool { return shape.CompareIDs(r.page.at(i), id) >= 0 })
	row := r.pageNumber*idsPerPage + within
	if row >= r.ref.rows {
		return 0, errIDs
	}
	return row, nil
}

func (r *idReader) loadDirectory() error {
	if r.pages != nil {
		return nil
	}
	loaded, err := r.snapshot.segment(r.place)
	if err != nil {
		return err
	}
	dir, err := loaded.ids.get()
	if err != nil {
		return err
	}
	if dir.pages.len() != (r.ref.rows+idsPerPage-1)/idsPerPage {
		return errIDs
	}
	r.pages = &dir.pages
	return nil
}

func (r *idReader) turnTo(number int) (err error) {
	if r.page != nil && r.pageNumber == number {
		return nil
	}
	owner, key := r.snapshot.partKey(r.ref, keyIDs, int64(number))
	r.pageNumber = number
	r.page, err = through(r.snapshot.cache, owner, key, r.loadPage)
	return err
}

func (r *idReader) loadPage() (loaded *idPage, bytes int, err error) {
	if err := r.loadDirectory(); err != nil {
		return nil, 0, err
	}
	first := r.pageNumber * idsPerPage
	ids := min(r.ref.rows-first, idsPerPage)
	integers := min(max(r.ref.integers-first, 0), ids)
	err = r.snapshot.borrow(r.ref, r.pages.block(r.pageNumber), func(data string) (err error) {
		loaded, err = decodeIDPage(data, ids, integers)
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	return loaded, loaded.memoryBytes(), nil
}
