package ext

import (
	"database/sql/driver"
	"fmt"
)

// Keys binds as a JSON array of the keys of an index with key=column, such as the prototypes of similar.
// A key may be anything that database/sql binds as a whole number, text or a blob:
//
//	db.Query("SELECT quorum_key FROM similar(?, 2)", ext.Keys[string]{"85123A", "71053"})
type Keys[T any] []T

// Value gives the keys as JSON. It implements [driver.Valuer].
func (keys Keys[T]) Value() (driver.Value, error) {
	var w jsonWriter
	writeArray(&w, keys, func(key T) { w.value(key) })
	if w.err != nil {
		return nil, fmt.Errorf("keys: %w", w.err)
	}
	return w.String(), nil
}
