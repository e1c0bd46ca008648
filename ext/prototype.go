package ext

import (
	"database/sql/driver"
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// Values binds as a prototype of similar or nearest that is no row of the table: a visitor's basket, or a typed title.
// It maps each column to a value, or to a slice of values or of a set's elements. A []byte is one value.
type Values map[string]any

// Value gives the prototype as JSON. It implements [driver.Valuer].
func (v Values) Value() (driver.Value, error) {
	var w jsonWriter
	w.WriteByte('{')
	for _, column := range slices.Sorted(maps.Keys(v)) {
		w.member(column).valueOrArray(v[column])
		if w.err != nil {
			return nil, fmt.Errorf("prototype: column %q: %w", column, w.err)
		}
	}
	return w.String() + "}", nil
}

// valueOrArray writes a slice as an array, unless the driver would bind it as one value.
func (w *jsonWriter) valueOrArray(v any) {
	_, bindsItself := v.(driver.Valuer)
	_, isInts := v.(Ints)
	slice := reflect.ValueOf(v)
	if bindsItself && !isInts || slice.Kind() != reflect.Slice || slice.Type().Elem().Kind() == reflect.Uint8 {
		w.value(v)
		return
	}
	w.WriteByte('[')
	for _, element := range slice.Seq2() {
		w.separate()
		w.value(element.Interface())
	}
	w.WriteByte(']')
}
