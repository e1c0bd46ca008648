package collect

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Bitmap returns the ids of the selected rows as a bitmap value.
func Bitmap(s *Selection) (value.Value, error) {
	rows, err := s.Sets.Select(s.Counts)
	if err != nil {
		return value.Null(), err
	}
	return bitmapOf(rows), nil
}

func bitmapOf(rows *idset.Set) value.Value { return sqlite.BlobOf(portable.Append(nil, rows)) }
