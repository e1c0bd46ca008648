package sqlite

// #include "bridge.h"
import "C"

import (
	"math"
	"unsafe"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Args are the arguments of one callback. They and their bytes are borrowed.
type Args struct {
	Conn *Conn
	raw  *C.quorum_args
}

// Len returns the number of arguments.
func (a Args) Len() int { return int(a.raw.count) }

// Value returns argument i.
func (a Args) Value(i int) value.Value {
	cell := a.cell(i)
	return valueOf(cell, unsafe.Pointer(cell.bytes))
}

// AppendTo appends the arguments from first on.
func (a Args) AppendTo(values []value.Value, first int) []value.Value {
	for i := first; i < a.Len(); i++ {
		values = append(values, a.Value(i))
	}
	return values
}

// Bytes returns the bytes of argument i if it is text or a blob. They must not be changed.
func (a Args) Bytes(i int) []byte { return BytesOf(a.Value(i)) }

// Stamp returns a number for a blob argument, or 0. Blobs with the same nonzero
// stamp are equal, which tells a statement's constant from row to row without reading it.
func (a Args) Stamp(i int) uint64 {
	if cell := a.cell(i); cell.kind == C.SQLITE_BLOB {
		return uint64(cell.bits)
	}
	return 0
}

// Text returns argument i as CAST(... AS TEXT) would, and "" for NULL.
// What Value or Bytes returned for a blob is no longer valid afterwards.
func (a Args) Text(i int) string {
	cell := a.cell(i)
	if cell.kind == C.SQLITE_TEXT || cell.kind == C.SQLITE_NULL {
		return a.Value(i).Text()
	}
	text := unsafe.Pointer(C.q_value_text(a.Conn.api, a.host(i)))
	cell.bytes, cell.size = (*C.char)(text), C.q_value_bytes(a.Conn.api, a.host(i))
	if text == nil && cell.size > 0 {
		panic(errNoMemory)
	}
	return unsafe.String((*byte)(text), cell.size)
}

// Numeric returns argument i after numeric affinity: text that reads as a number becomes one.
func (a Args) Numeric(i int) value.Value {
	if a.cell(i).kind == C.SQLITE_TEXT {
		switch cell := C.quorum_numeric(a.Conn.api, a.host(i)); cell.kind {
		case C.SQLITE_INTEGER, C.SQLITE_FLOAT:
			return valueOf(&cell, nil)
		case 0:
			panic(errNoMemory)
		}
	}
	return a.Value(i)
}

// Real returns argument i as CAST(... AS REAL) would.
func (a Args) Real(i int) float64 { return float64(C.q_value_double(a.Conn.api, a.host(i))) }

func (a Args) cell(i int) *C.quorum_cell { return &unsafe.Slice(a.raw.cells, a.raw.count)[i] }

func (a Args) host(i int) *C.sqlite3_value { return unsafe.Slice(a.raw.values, a.raw.count)[i] }

// BytesOf returns the bytes of a text or blob without copying. They must not be changed.
func BytesOf(v value.Value) []byte { return unsafe.Slice(unsafe.StringData(v.Text()), len(v.Text())) }

// BlobOf returns a blob of data without copying. The data must not change afterwards.
func BlobOf(data []byte) value.Value {
	return value.Blob(unsafe.String(unsafe.SliceData(data), len(data)))
}

func valueOf(cell *C.quorum_cell, bytes unsafe.Pointer) value.Value {
	switch cell.kind {
	case C.SQLITE_INTEGER:
		return value.Int(int64(cell.bits))
	case C.SQLITE_FLOAT:
		return value.Real(math.Float64frombits(uint64(cell.bits)))
	case C.SQLITE_TEXT:
		return value.Text(borrow(bytes, cell.size))
	case C.SQLITE_BLOB:
		return value.Blob(borrow(bytes, cell.size))
	case C.QUORUM_LOSSY_TEXT:
		return value.LossyText(borrow(bytes, cell.size))
	default:
		return value.Null()
	}
}

func borrow(bytes unsafe.Pointer, size C.int) string {
	if size == 0 {
		return ""
	}
	return unsafe.String((*byte)(bytes), size)
}

// kindOf returns the kind of the cell that holds v.
func kindOf(v value.Value) C.int {
	return [...]C.int{C.SQLITE_NULL, C.SQLITE_INTEGER, C.SQLITE_FLOAT, C.SQLITE_TEXT, C.SQLITE_BLOB}[v.Type()]
}
