package bitmapindex

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// blockRef names a block together with its checksum.
type blockRef struct {
	id  int64
	sum uint32
}

// checksum is the CRC-32 of zlib, whose tables are quicker to set up in a new process than Castagnoli's.
func checksum(block string) uint32 { return crc32.ChecksumIEEE(bytesOf(block)) }

// bytesOf views text as bytes, which must not be changed.
func bytesOf(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }

func (r blockRef) read(blocks Blocks) (string, error) {
	block, err := blocks.Get(r.id)
	if err != nil {
		return "", err
	}
	return block, r.check(block)
}

// borrow is read for a block that is valid only until the buffer is used again.
func (r blockRef) borrow(blocks Copier, buffer *[]byte) (block string, err error) {
	if *buffer, err = blocks.Append((*buffer)[:0], r.id); err != nil {
		return "", err
	}
	block = unsafe.String(unsafe.SliceData(*buffer), len(*buffer))
	return block, r.check(block)
}

func (r blockRef) check(block string) error {
	if block == "" || checksum(block) != r.sum {
		return Corrupt("block %d is missing or fails its checksum", r.id)
	}
	return nil
}

func appendRef(dst []byte, r blockRef) []byte {
	return binary.LittleEndian.AppendUint32(binary.AppendUvarint(dst, uint64(r.id)), r.sum)
}

func appendText(dst []byte, text string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text))), text...)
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
	number, size := binary.Uvarint(bytesOf(d.rest))
	if size <= 0 {
		d.fail()
		return 0
	}
	d.rest = d.rest[size:]
	return number
}

func (d *decoder) varint() int64 {
	zigzag := d.uvarint()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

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

func (d *decoder) ref() blockRef { return blockRef{id: int64(d.uvarint()), sum: uint32(d.fixed(4))} }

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
