package bitmapindex

import (
	"encoding/binary"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// idsPerPage is fixed, so that a row's number tells its page.
const idsPerPage = 256

// idWriter lists the ids of the segment being built. The zero value is ready.
type idWriter struct {
	rows, integers, texts int
	lowest, last          value.Value
	pages                 []pageRef
	page                  []byte

	// leastKey is the type of the least key of the last id so far.
	leastKey                   value.Type
	asText, asReal, numberLike []uint16
}

// addID adds a borrowed id that is above the last, with the key of its first row.
func (w *idWriter) addID(id, key value.Value) {
	w.markLastKey()
	id = id.Clone()
	startsPage := w.rows%idsPerPage == 0
	if startsPage {
		w.endPage()
		w.pages = append(w.pages, pageRef{floor: id})
	}
	if id.Type() == value.TypeInt && !startsPage {
		w.page = binary.AppendUvarint(w.page, uint64(id.Int()-w.last.Int()))
	} else {
		w.page = appendValue(w.page, id)
	}
	switch id.Type() {
	case value.TypeInt:
		w.integers++
	case value.TypeText:
		w.texts++
	}
	if id.MayBeNumber() {
		w.numberLike = append(w.numberLike, uint16(w.rows))
	}
	if w.rows == 0 {
		w.lowest = id
	}
	w.rows, w.last, w.leastKey = w.rows+1, id, key.Type()
}

// addKey notes the key of another row of the last id.
func (w *idWriter) addKey(key value.Value) { w.leastKey = min(w.leastKey, key.Type()) }

func (w *idWriter) markLastKey() {
	switch {
	case w.last.Type() != value.TypeInt:
	case w.leastKey == value.TypeText:
		w.asText = append(w.asText, uint16(w.rows-1))
	case w.leastKey == value.TypeReal:
		w.asReal = append(w.asReal, uint16(w.rows-1))
	}
}

func (w *idWriter) endPage() {
	if len(w.page) > 0 {
		w.pages[len(w.pages)-1].data = string(w.page)
		w.page = w.page[:0]
	}
}

// drain returns a segment in memory that has the ids and no columns yet. It empties the writer.
func (w *idWriter) drain() *segmentRef {
	w.markLastKey()
	w.endPage()
	ref := &segmentRef{rows: w.rows, integers: w.integers, texts: w.texts, lowest: w.lowest, highest: w.last}
	ref.inMemory = &segment{keys: keyMarks{newPosting(w.asText), newPosting(w.asReal), newPosting(w.numberLike)}}
	dir := new(directory)
	if !ref.isConsecutive() {
		dir.pages.built = w.pages
	}
	ref.inMemory.ids.decoded.Store(dir)
	*w = idWriter{page: w.page}
	return ref
}

// idPage is the decoded ids of one page: the integers, and then the others.
type idPage struct {
	integers []int64
	// starts has the offset in data of each of the others.
	starts []uint32
	data   string
}

var errIDs = Corrupt("the ids of a segment are malformed")

// decodeIDPage reads so many ids, of which so many are integers. The block may be borrowed.
func decodeIDPage(encoded string, ids, integers int) (*idPage, error) {
	p := &idPage{integers: make([]int64, integers), starts: make([]uint32, ids-integers)}
	d := decoder{rest: encoded}
	for i := range p.integers {
		if i == 0 {
			p.integers[i] = d.value().Int()
			continue
		}
		p.integers[i] = p.integers[i-1] + int64(d.uvarint())
		if p.integers[i] <= p.integers[i-1] {
			d.fail()
		}
	}
	p.data = strings.Clone(d.rest)
	for i := range p.starts {
		p.starts[i] = uint32(len(p.data) - len(d.rest))
		if d.value().Type() < value.TypeText {
			d.fail()
		}
	}
	if d.failed || d.rest != "" {
		return nil, errIDs
	}
	return p, nil
}

func (p *idPage) len() int { return len(p.integers) + len(p.starts) }

func (p *idPage) at(i int) value.Value {
	if i < len(p.integers) {
		return value.Int(p.integers[i])
	}
	d := decoder{rest: p.data[p.starts[i-len(p.integers)]:]}
	return d.value()
}

func (p *idPage) memoryBytes() int { return 8*len(p.integers) + 4*len(p.starts) + len(p.data) }
