package bitmapindex

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/bits"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// blockRef names one of a segment's blocks, together with its checksum.
type blockRef struct {
	// number counts from the segment's first block.
	number int64
	sum    uint32
}

// checksum is the CRC-32 of zlib, whose tables are quicker to set up in a new process than Castagnoli's.
func checksum(block string) uint32 { return crc32.ChecksumIEEE(bytesOf(block)) }

// bytesOf views text as bytes, which must not be changed.
func bytesOf(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }

func appendRef(dst []byte, r blockRef) []byte {
	return binary.LittleEndian.AppendUint32(binary.AppendUvarint(dst, uint64(r.number)), r.sum)
}

func appendText(dst []byte, text string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text))), text...)
}

func appendNumber(dst []byte, n int) []byte { return binary.AppendUvarint(dst, uint64(n)) }

func appendFlag(dst []byte, set bool) []byte {
	if set {
		return append(dst, 1)
	}
	return append(dst, 0)
}

func appendToken(dst []byte, t Token) []byte { return binary.LittleEndian.AppendUint64(dst, uint64(t)) }

func appendWords(dst []byte, words []uint64) []byte {
	for _, word := range words {
		dst = binary.LittleEndian.AppendUint64(dst, word)
	}
	return dst
}

// orWords sets in words the bits of what appendWords wrote.
func orWords(words []uint64, encoded string) {
	bytes := bytesOf(encoded)
	for i := range words[:len(bytes)/8] {
		words[i] |= binary.LittleEndian.Uint64(bytes)
		bytes = bytes[8:]
	}
}

// copyWords reads what appendWords wrote. Unlike orWords it does not read its
// destination, which would make the system map each fresh page of memory twice.
func copyWords(words []uint64, encoded string) {
	bytes := bytesOf(encoded)
	for i := range words[:len(bytes)/8] {
		words[i] = binary.LittleEndian.Uint64(bytes)
		bytes = bytes[8:]
	}
}

// A value starts with a number whose low bits are its type, and the rest the length of a text or blob.
const typeBits = 3

func appendValue(dst []byte, v value.Value) []byte {
	dst = binary.AppendUvarint(dst, uint64(len(v.Text()))<<typeBits|uint64(v.Type()))
	switch v.Type() {
	case value.TypeInt:
		return binary.AppendVarint(dst, v.Int())
	case value.TypeReal:
		return binary.LittleEndian.AppendUint64(dst, math.Float64bits(v.Real()))
	default:
		return append(dst, v.Text()...)
	}
}

// decoder reads a block without copying. After a failure it yields zeros.
type decoder struct {
	rest   string
	failed bool
}

func (d *decoder) fail() { d.rest, d.failed = "", true }

func (d *decoder) uvarint() uint64 {
	if d.rest != "" && d.rest[0] < 0x80 {
		small := d.rest[0]
		d.rest = d.rest[1:]
		return uint64(small)
	}
	if len(d.rest) >= 8 {
		number, size := numberIn(binary.LittleEndian.Uint64(bytesOf(d.rest)))
		if size <= 8 {
			d.rest = d.rest[size:]
			return number
		}
	}
	number, size := binary.Uvarint(bytesOf(d.rest))
	if size <= 0 {
		d.fail()
		return 0
	}
	d.rest = d.rest[size:]
	return number
}

// numberIn decodes the varint that starts in the low byte of a word. Its size is above 8 if it does not end there.
// It takes no branch, since one on a number's length is hard to predict.
func numberIn(word uint64) (number uint64, size int) {
	lastBytes := ^word & 0x8080808080808080
	number = word & (lastBytes ^ (lastBytes - 1))
	number = number&0x007f007f007f007f | number&0x7f007f007f007f00>>1
	number = number&0x00003fff00003fff | number&0x3fff00003fff0000>>2
	number = number&0x000000000fffffff | number&0x0fffffff00000000>>4
	return number, bits.TrailingZeros64(lastBytes)/8 + 1
}

func (d *decoder) varint() int64 {
	zigzag := d.uvarint()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// upTo reads a number that may not be above a limit.
func (d *decoder) upTo(limit int) int {
	n := d.uvarint()
	if n > uint64(limit) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) flag() bool { return d.upTo(1) == 1 }

// count reads the length of a list whose items take at least itemBytes each.
func (d *decoder) count(itemBytes int) int {
	n := d.uvarint()
	if n > uint64(len(d.rest)/itemBytes) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) take(size uint64) string {
	if size > uint64(len(d.rest)) {
		d.fail()
		return ""
	}
	taken := d.rest[:size]
	d.rest = d.rest[size:]
	return taken
}

func (d *decoder) fixed(size uint64) uint64 {
	var word [8]byte
	copy(word[:], d.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (d *decoder) text() string { return d.take(d.uvarint()) }

func (d *decoder) ref() blockRef {
	return blockRef{number: int64(d.uvarint()), sum: uint32(d.fixed(4))}
}

func (d *decoder) value() value.Value {
	header := d.uvarint()
	switch value.Type(header & (1<<typeBits - 1)) {
	case value.TypeNull:
	case value.TypeInt:
		return value.Int(d.varint())
	case value.TypeReal:
		return value.Real(math.Float64frombits(d.fixed(8)))
	case value.TypeText:
		return value.Text(d.take(header >> typeBits))
	case value.TypeBlob:
		return value.Blob(d.take(header >> typeBits))
	default:
		d.fail()
	}
	return value.Null()
}

// skipValue is value for a reader that has no use for it.
func (d *decoder) skipValue() {
	header := d.uvarint()
	switch value.Type(header & (1<<typeBits - 1)) {
	case value.TypeNull:
	case value.TypeInt:
		d.uvarint()
	case value.TypeReal:
		d.take(8)
	case value.TypeText, value.TypeBlob:
		d.take(header >> typeBits)
	default:
		d.fail()
	}
}
