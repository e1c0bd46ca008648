package bitmapindex

import (
	"strings"
	"sync/atomic"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// partKey returns the owner and the key under which the cache holds one of a segment's parts.
// The root owns those of the segments that it does not list, so that they go when it does.
func (s *Snapshot) partKey(of *segmentRef, kind keyKind, number int64) (Token, cacheKey) {
	if of.legacy != nil || of.inMemory != nil {
		return s.root.Token, cacheKey{kind: kind, number: number, value: value.Int(int64(of.token))}
	}
	return of.token, cacheKey{kind: kind, number: number}
}

// segment returns the segment at a place, through the cache.
func (s *Snapshot) segment(place int) (*segment, error) {
	ref := s.segments[place]
	if ref.inMemory != nil {
		return ref.inMemory, nil
	}
	if s.segmentSlots == nil {
		s.segmentSlots = make([]atomic.Pointer[slot], len(s.segments))
	}
	owner, key := s.partKey(ref, keySegment, 0)
	return throughSlot(s.cache, &s.segmentSlots[place], owner, key, func() (loaded *segment, bytes int, err error) {
		err = s.borrow(ref, block{ref: ref.head}, func(data string) (err error) {
			if ref.legacy != nil {
				loaded, err = ref.legacy.decode(strings.Clone(data), s.shape)
			} else {
				loaded, err = decodeSegment(strings.Clone(data), len(s.shape.Columns))
			}
			return err
		})
		if err != nil {
			return nil, 0, err
		}
		return loaded, loaded.memoryBytes(), nil
	})
}

// borrow lends one of a segment's blocks to use, once its checksum is found right.
func (s *Snapshot) borrow(of *segmentRef, b block, use func(data string) error) error {
	if b.data != "" {
		return use(b.data)
	}
	id := of.firstBlock + b.ref.number
	return s.blocks.Read(id, func(data string) error {
		if data == "" || checksum(data) != b.ref.sum {
			return Corrupt("block %d is missing or fails its checksum", id)
		}
		return use(data)
	})
}

// columnReader reads one column of one segment.
type columnReader struct {
	*directory
	snapshot  *Snapshot
	ref       *segmentRef
	segment   *segment
	column    int
	collation value.Collation
}

func (s *Snapshot) reader(place, column int) (columnReader, error) {
	r := columnReader{snapshot: s, ref: s.segments[place], column: column, collation: s.shape.Columns[column].Collation}
	var err error
	if r.segment, err = s.segment(place); err != nil {
		return r, err
	}
	lazy := &r.segment.columns[column]
	if r.segment.tail == nil || lazy.decoded.Load() != nil {
		r.directory, err = lazy.get()
		return r, err
	}
	r.directory, err = r.segment.tail.directory(s.shape, column, r.ref.rows)
	if err == nil {
		lazy.decoded.Store(r.directory)
	}
	return r, err
}

// exactReader is reader for a look-up, which cannot go by inexact text.
func (s *Snapshot) exactReader(place, column int) (columnReader, error) {
	r, err := s.reader(place, column)
	if err == nil && r.inexact {
		return r, ErrInexact
	}
	return r, err
}

// page returns one of the column's pages, through the cache.
func (r *columnReader) page(i int) (page, error) {
	b := r.pages.block(i)
	if b.data != "" {
		return decodePage(b.data)
	}
	owner, key := r.snapshot.partKey(r.ref, keyPage, b.ref.number)
	return through(r.snapshot.cache, owner, key, func() (loaded page, bytes int, err error) {
		err = r.borrowStored(b, func(data string) (err error) {
			loaded, err = decodePage(strings.Clone(data))
			bytes = len(data)
			return err
		})
		return loaded, bytes, err
	})
}

// borrowPage lends a page to use, and leaves it out of the cache unless use says to keep it.
func (r *columnReader) borrowPage(i int, use func(page) (keep bool, err error)) error {
	b := r.pages.block(i)
	if b.data != "" {
		inMemory, err := decodePage(b.data)
		if err == nil {
			_, err = use(inMemory)
		}
		return err
	}
	owner, key := r.snapshot.partKey(r.ref, keyPage, b.ref.number)
	if held := r.snapshot.cache.find(owner, key).load(); held != nil {
		_, err := use(held.content.(page))
		return err
	}
	return r.borrowStored(b, func(data string) error {
		borrowed, err := decodePage(data)
		if err != nil {
			return err
		}
		keep, err := use(borrowed)
		if keep && err == nil {
			kept, _ := decodePage(strings.Clone(data)) // It was decoded above.
			r.snapshot.cache.put(owner, key, &item{content: kept, bytes: int64(len(data))})
		}
		return err
	})
}

// borrowEndPage lends a page at the end of a range to use. It caches one that was read before.
func (r *columnReader) borrowEndPage(i int, use func(page) error) error {
	if r.pageWasRead != nil && !r.pageWasRead[i].Swap(true) {
		return r.borrowStored(r.pages.block(i), func(data string) error {
			borrowed, err := decodePage(data)
			if err != nil {
				return err
			}
			return use(borrowed)
		})
	}
	loaded, err := r.page(i)
	if err != nil {
		return err
	}
	return use(loaded)
}

// borrowStored lends a page's block as format 2 has it.
func (r *columnReader) borrowStored(b block, use func(data string) error) error {
	return r.snapshot.borrow(r.ref, b, func(data string) (err error) {
		if r.segment.legacyIDs != nil {
			if data, err = r.segment.legacyIDs.renumber(data); err != nil {
				return err
			}
		}
		return use(data)
	})
}

// entryWalk visits all the entries of one column of one segment in order. They are borrowed for the call.
type entryWalk func(visit func(page int, v value.Value, p posting) error) error

// walk is an entryWalk. It caches no page, for its callers cache what they make of them.
func (r *columnReader) walk(visit func(page int, v value.Value, p posting) error) error {
	for i := range r.pages.len() {
		err := r.borrowPage(i, func(borrowed page) (bool, error) {
			return false, eachEntry(borrowed.entries, func(v value.Value, p posting) error { return visit(i, v, p) })
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// walkInMemory returns the entryWalk of pages that are not stored.
func walkInMemory(pages []pageRef) entryWalk {
	return func(visit func(int, value.Value, posting) error) error {
		for i := range pages {
			decoded, err := decodePage(pages[i].data)
			if err != nil {
				return err
			}
			err = eachEntry(decoded.entries, func(v value.Value, p posting) error { return visit(i, v, p) })
			if err != nil {
				return err
			}
		}
		return nil
	}
}
