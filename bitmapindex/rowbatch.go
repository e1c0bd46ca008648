package bitmapindex

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// rowBatch owns copies of some rows. They are packed, since each byte has to pass from one core to another.
type rowBatch struct {
	// packed holds each row's key and then its values. A value is a byte for its type, and
	// a word: its number, or the length of the bytes that follow.
	packed []byte
	// width is the number of values in a row, with the key.
	width int
}

const (
	packedHeadBytes = 9
	// packedLossy is the type of a lossy text.
	packedLossy = value.TypeBlob + 1
)

// add reports whether the batch is now full.
func (b *rowBatch) add(key value.Value, row []value.Value) bool {
	packed := appendPacked(b.packed, &key)
	for i := range row {
		packed = appendPacked(packed, &row[i])
	}
	b.packed, b.width = packed, 1+len(row)
	return len(packed) >= relayBatchBytes
}

func appendPacked(dst []byte, v *value.Value) []byte {
	kind := v.Type()
	if kind < value.TypeText {
		return binary.LittleEndian.AppendUint64(append(dst, byte(kind)), uint64(v.Int()))
	}
	if v.IsLossy() {
		kind = packedLossy
	}
	dst = binary.LittleEndian.AppendUint64(append(dst, byte(kind)), uint64(len(v.Text())))
	return append(dst, v.Text()...)
}

// unpack borrows the first value of some packed ones, and returns the others.
func unpack(v *value.Value, packed []byte) (rest []byte) {
	kind, word := value.Type(packed[0]), binary.LittleEndian.Uint64(packed[1:])
	rest = packed[packedHeadBytes:]
	switch kind {
	case value.TypeNull:
		*v = value.Null()
		return rest
	case value.TypeInt:
		*v = value.Int(int64(word))
		return rest
	case value.TypeReal:
		*v = value.Real(math.Float64frombits(word))
		return rest
	}
	text := unsafe.String(unsafe.SliceData(rest), word)
	switch kind {
	case value.TypeText:
		*v = value.Text(text)
	case value.TypeBlob:
		*v = value.Blob(text)
	default:
		*v = value.LossyText(text)
	}
	return rest[word:]
}

// drain visits the rows and empties the batch.
func (b *rowBatch) drain(visit Visitor) error {
	cells := make([]value.Value, b.width)
	for rest := b.packed; len(rest) > 0; {
		for i := range cells {
			rest = unpack(&cells[i], rest)
		}
		if err := visit(cells[0], cells[1:]); err != nil {
			return err
		}
	}
	b.packed = b.packed[:0]
	return nil
}
