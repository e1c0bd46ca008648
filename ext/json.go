package ext

import (
	"bytes"
	"database/sql/driver"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/mattn/go-sqlite3"
)

// jsonWriter writes values so that they arrive as the driver would bind them.
// encoding/json would not: it turns 2.0 into an integer, refuses infinities and
// replaces bytes that are not UTF-8.
type jsonWriter struct {
	bytes.Buffer
	err error
}

// separate writes a comma unless an array or object has just been opened.
func (w *jsonWriter) separate() {
	if last := w.Bytes()[w.Len()-1]; last != '[' && last != '{' {
		w.WriteByte(',')
	}
}

func (w *jsonWriter) member(name string) *jsonWriter {
	w.separate()
	w.text(name)
	w.WriteByte(':')
	return w
}

func writeArray[T any](w *jsonWriter, elements []T, write func(T)) {
	w.WriteByte('[')
	for _, element := range elements {
		w.separate()
		write(element)
	}
	w.WriteByte(']')
}

func (w *jsonWriter) text(s string) {
	w.WriteByte('"')
	for _, c := range []byte(s) {
		if c < ' ' || c == '"' || c == '\\' {
			fmt.Fprintf(&w.Buffer, `\u%04x`, c)
		} else {
			w.WriteByte(c)
		}
	}
	w.WriteByte('"')
}

func (w *jsonWriter) value(v any) {
	bound, err := driver.DefaultParameterConverter.ConvertValue(v)
	if err != nil {
		w.err = err
		return
	}
	switch bound := bound.(type) {
	case nil:
		w.WriteString("null")
	case int64:
		w.WriteString(strconv.FormatInt(bound, 10))
	case bool:
		w.WriteString(strconv.FormatBool(bound))
	case float64:
		w.real(bound)
	case string:
		w.text(bound)
	case time.Time:
		w.text(bound.Format(sqlite3.SQLiteTimestampFormats[0]))
	case []byte:
		if bound == nil {
			w.WriteString("null")
		} else {
			fmt.Fprintf(&w.Buffer, `{"blob":"%x"}`, bound)
		}
	default:
		w.err = fmt.Errorf("unsupported type %T", bound)
	}
}

func (w *jsonWriter) real(f float64) {
	switch {
	case math.IsNaN(f):
		w.WriteString("null")
	case math.IsInf(f, 1):
		w.WriteString("9e999")
	case math.IsInf(f, -1):
		w.WriteString("-9e999")
	default:
		w.WriteString(strconv.FormatFloat(f, 'e', -1, 64))
	}
}
