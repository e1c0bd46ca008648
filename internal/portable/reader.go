package portable

import (
	"fmt"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// A Reader remembers this many blobs, and past the latest two only this many bytes.
const (
	rememberedBlobs = 8
	rememberedBytes = 16 << 20
)

// A Reader decodes SQL values and remembers the last few, since a statement
// often passes the same bitmaps for row after row. The zero value is ready.
type Reader struct {
	recent []decoded // the latest first
}

type decoded struct {
	blob  []byte
	stamp uint64
	set   *idset.Set
}

// Read returns the set in a blob. It keeps no reference to v.
func (r *Reader) Read(v value.Value) (*idset.Set, error) { return r.ReadStamped(v, 0) }

// ReadStamped is Read for a caller who gives the same nonzero stamp only to equal blobs.
func (r *Reader) ReadStamped(v value.Value, stamp uint64) (*idset.Set, error) {
	if v.Type() != value.TypeBlob {
		return nil, fmt.Errorf("%v is not a bitmap: make one with bitmap_from_json or bitmap_agg", v)
	}
	at := slices.IndexFunc(r.recent, func(d decoded) bool { return stamp != 0 && d.stamp == stamp })
	if at < 0 {
		at = slices.IndexFunc(r.recent, func(d decoded) bool { return string(d.blob) == v.Text() })
	}
	if at < 0 {
		return r.decode(v.Text(), stamp)
	}
	found := r.recent[at]
	found.stamp = stamp
	copy(r.recent[1:], r.recent[:at])
	r.recent[0] = found
	return found.set, nil
}

func (r *Reader) decode(text string, stamp uint64) (*idset.Set, error) {
	var blob []byte
	if last := len(r.recent) - 1; last == rememberedBlobs-1 {
		blob, r.recent = r.recent[last].blob[:0], r.recent[:last]
	}
	blob = append(blob, text...)
	set, err := Decode(blob)
	if err != nil {
		return nil, err
	}
	r.recent = slices.Insert(r.recent, 0, decoded{blob, stamp, set})
	bytes := 0
	for i, d := range r.recent {
		if bytes += cap(d.blob); i >= 2 && bytes > rememberedBytes {
			r.recent = slices.Delete(r.recent, i, len(r.recent))
			break
		}
	}
	return set, nil
}
