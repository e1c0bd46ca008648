package bitmapindex

import (
	"sort"
	"strings"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var pageBuffers = sync.Pool{New: func() any { return new([]byte) }}

// load reads a page through the cache. With a buffer, it leaves there a page that is mostly one
// posting of the span: the cache will hold that as a bitmap, and need not hold it twice.
func (e *entries) load(p *page) (loadedPage, error) {
	s := e.snapshot
	if p.data != "" {
		return loadedPage{data: p.data}, nil
	}
	key := cacheKey{kind: keyPage, number: p.ref.id}
	if content, found := s.cache.find(s.root.Token, key).load(s.root.Token); found {
		return content.(loadedPage), nil
	}
	var data string
	var err error
	copier, borrowed := s.blocks.(Copier)
	if borrowed = borrowed && e.buffer != nil; borrowed {
		data, err = p.ref.borrow(copier, e.buffer)
	} else {
		data, err = p.ref.read(s.blocks)
	}
	if err != nil {
		return loadedPage{}, err
	}
	loaded, longest, itsValue := loadPage(data)
	if borrowed {
		if longest > max(meanPageBytes, len(data)/2) && e.span.contains(itsValue, e.collation) {
			return loaded, nil
		}
		loaded.data = strings.Clone(data)
	}
	s.cache.put(s.root.Token, key, s.root.Token, loaded, len(data)+4*cap(loaded.landmarks))
	return loaded, nil
}

// loadedPage is a page's bytes, with the offsets of some of its entries for a binary search.
type loadedPage struct {
	data      string
	landmarks []uint32
}

const entriesPerLandmark = 4

// loadPage also returns the bytes of the longest posting, and its value. It leaves a malformed entry for the reader to meet.
func loadPage(data string) (p loadedPage, longest int, itsValue value.Value) {
	p.data = data
	d := decoder{rest: data}
	for i := 1; ; i++ {
		v := d.value()
		if size := len(d.posting(0).data); size > longest {
			longest, itsValue = size, v
		}
		if d.rest == "" {
			return p, longest, itsValue
		}
		if i%entriesPerLandmark == 0 {
			p.landmarks = append(p.landmarks, uint32(len(data)-len(d.rest)))
		}
	}
}

// from skips most of the entries below a cut.
func (p loadedPage) from(cut Cut, collation value.Collation) string {
	above := sort.Search(len(p.landmarks), func(i int) bool {
		d := decoder{rest: p.data[p.landmarks[i]:]}
		return cut.isBelow(d.value(), collation)
	})
	if above == 0 {
		return p.data
	}
	return p.data[p.landmarks[above-1]:]
}
