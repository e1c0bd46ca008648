package portable

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A Reader decodes SQL values and remembers the last, since a statement often
// passes one bitmap for row after row. The zero value is ready.
type Reader struct {
	blob []byte
	set  *idset.Set
}

// Read returns the set in a blob. It keeps no reference to v.
func (r *Reader) Read(v value.Value) (*idset.Set, error) {
	if v.Type() != value.TypeBlob {
		return nil, fmt.Errorf("%v is not a bitmap: make one with bitmap_from_json or bitmap_agg", v)
	}
	if len(r.blob) > 0 && string(r.blob) == v.Text() {
		return r.set, nil
	}
	r.blob = append(r.blob[:0], v.Text()...)
	var err error
	if r.set, err = Decode(r.blob); err != nil {
		r.blob = nil
	}
	return r.set, err
}
