package bitmapindex

import (
	"encoding/binary"
	"math/bits"

	"github.com/sqlite-quorum/sqlite-quorum/internal/simd"
)

// posting is the encoded rows of one segment that have one value. The zero posting has none.
type posting struct {
	form postingForm
	// row is that of a single posting, and data the body of any other.
	row  uint64
	data string
}

// postingForm is the low bits of a posting's header. The numbers are part of the stored format.
type postingForm uint8

const (
	gapsPosting postingForm = iota
	singlePosting
	bitsetPosting
	runsPosting

	formBits = 2
)

var errPosting = Corrupt("a posting is malformed")

// appendPosting encodes ascending rows. It takes a bitset, which is the quickest to read, unless another form is half as long.
func appendPosting(dst []byte, rows []uint16) []byte {
	switch len(rows) {
	case 0:
		return appendPostingHeader(dst, gapsPosting, 0)
	case 1:
		return appendPostingHeader(dst, singlePosting, int(rows[0]))
	}
	runs := 1
	for i := 1; i < len(rows); i++ {
		if rows[i] != rows[i-1]+1 {
			runs++
		}
	}
	const bytesPerRun = 3
	bitsetBytes := (int(rows[len(rows)-1])/64 + 1) * 8
	var room [256]byte
	switch {
	case 2*min(len(rows), bytesPerRun*runs) > bitsetBytes:
		return appendBitset(appendPostingHeader(dst, bitsetPosting, bitsetBytes), rows, bitsetBytes)
	case bytesPerRun*runs < len(rows):
		body := appendRuns(room[:0], rows)
		return append(appendPostingHeader(dst, runsPosting, len(body)), body...)
	}
	body := appendGaps(room[:0], rows)
	return append(appendPostingHeader(dst, gapsPosting, len(body)), body...)
}

func appendPostingHeader(dst []byte, form postingForm, number int) []byte {
	return appendNumber(dst, number<<formBits|int(form))
}

func appendBitset(dst []byte, rows []uint16, size int) []byte {
	dst = append(dst, make([]byte, size)...)
	bitset := dst[len(dst)-size:]
	for _, row := range rows {
		bitset[row/8] |= 1 << (row % 8)
	}
	return dst
}

// appendGaps writes how many rows are skipped before each.
func appendGaps(dst []byte, rows []uint16) []byte {
	next := 0
	for _, row := range rows {
		dst = appendNumber(dst, int(row)-next)
		next = int(row) + 1
	}
	return dst
}

// appendRuns writes how many rows are skipped before each run, and how many follow its first.
func appendRuns(dst []byte, rows []uint16) []byte {
	for next := 0; len(rows) > 0; {
		length := 1
		for length < len(rows) && rows[length] == rows[length-1]+1 {
			length++
		}
		dst = appendNumber(appendNumber(dst, int(rows[0])-next), length-1)
		next, rows = int(rows[0])+length, rows[length:]
	}
	return dst
}

func newPosting(rows []uint16) posting {
	d := decoder{rest: string(appendPosting(nil, rows))}
	return d.posting()
}

func (p posting) appendTo(dst []byte) []byte {
	if p.form == singlePosting {
		return appendPostingHeader(dst, p.form, int(p.row))
	}
	return append(appendPostingHeader(dst, p.form, len(p.data)), p.data...)
}

func (d *decoder) posting() posting {
	header := d.uvarint()
	form, number := postingForm(header&(1<<formBits-1)), header>>formBits
	if form == singlePosting {
		return posting{form: form, row: number}
	}
	return posting{form: form, data: d.take(number)}
}

// appendRows decodes the posting of a segment that has so many rows.
func (p posting) appendRows(dst []uint16, rows int) ([]uint16, error) {
	switch p.form {
	case singlePosting:
		if p.row >= uint64(rows) {
			return dst, errPosting
		}
		return append(dst, uint16(p.row)), nil
	case bitsetPosting:
		if !p.fitsAsBitset(rows) {
			return dst, errPosting
		}
		for at := 0; at < len(p.data); at += 8 {
			for word := binary.LittleEndian.Uint64(bytesOf(p.data)[at:]); word != 0; word &= word - 1 {
				dst = append(dst, uint16(at*8+bits.TrailingZeros64(word)))
			}
		}
		return dst, nil
	case runsPosting:
		err := p.eachRun(rows, func(first, end int) {
			for row := first; row < end; row++ {
				dst = append(dst, uint16(row))
			}
		})
		return dst, err
	}
	for at, row := 0, -1; at < len(p.data); {
		gap, size := gapAt(p.data, at)
		at += size
		row += 1 + gap
		if row >= rows {
			return dst, errPosting
		}
		dst = append(dst, uint16(row))
	}
	return dst, nil
}

// gapAt decodes the number at an offset. A malformed one reads as too large for any segment.
func gapAt(data string, at int) (gap, size int) {
	gap = int(data[at])
	if gap < 0x80 {
		return gap, 1
	}
	if at+1 >= len(data) {
		return MaxSegmentRows, 1
	}
	gap += int(data[at+1])<<7 - 0x80
	if gap < 0x80<<7 {
		return gap, 2
	}
	if at+2 >= len(data) {
		return MaxSegmentRows, 2
	}
	return gap + int(data[at+2])<<14 - 0x80<<7, 3
}

// orInto sets the bits of the posting of a segment that has so many rows.
func (p posting) orInto(plane *simd.Plane, rows int) error {
	switch p.form {
	case singlePosting:
		if p.row >= uint64(rows) {
			return errPosting
		}
		setBit(plane, uint16(p.row))
		return nil
	case bitsetPosting:
		if !p.fitsAsBitset(rows) {
			return errPosting
		}
		orWords(plane[:], p.data)
		return nil
	case runsPosting:
		return p.eachRun(rows, func(first, end int) { setBits(plane, first, end) })
	}
	return p.orGapsInto(plane, rows)
}

func (p posting) orGapsInto(plane *simd.Plane, rows int) error {
	for at, row := 0, -1; at < len(p.data); {
		gap, size := gapAt(p.data, at)
		at += size
		row += 1 + gap
		if row >= rows {
			return errPosting
		}
		setBit(plane, uint16(row))
	}
	return nil
}

// fitsAsBitset reports whether the body is whole words, with no bit beyond the segment's rows.
func (p posting) fitsAsBitset(rows int) bool {
	size := len(p.data)
	if size == 0 || size%8 != 0 {
		return false
	}
	lastWord := binary.LittleEndian.Uint64(bytesOf(p.data)[size-8:])
	return lastWord != 0 && (size-8)*8+bits.Len64(lastWord) <= rows
}

func (p posting) eachRun(rows int, visit func(first, end int)) error {
	d := decoder{rest: p.data}
	for end := 0; d.rest != ""; {
		first := end + d.upTo(rows)
		end = first + 1 + d.upTo(rows)
		if d.failed || end > rows {
			return errPosting
		}
		visit(first, end)
	}
	return nil
}

func setBit(plane *simd.Plane, row uint16) { plane[row/64] |= 1 << (row % 64) }

// setBits sets those from first up to end, which is above first and is not included.
func setBits(plane *simd.Plane, first, end int) {
	mask := ^uint64(0) << (first % 64)
	lastWord := (end - 1) / 64
	for word := first / 64; word < lastWord; word++ {
		plane[word] |= mask
		mask = ^uint64(0)
	}
	plane[lastWord] |= mask & (^uint64(0) >> (63 - (end-1)%64))
}
