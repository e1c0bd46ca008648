package collect

import (
	"errors"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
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
	return bitmapOf(s.Sets.Snapshot, rows)
}

// BitmapOrNull returns the ids at some live positions as a bitmap value, or NULL if one of them is no integer.
func BitmapOrNull(snapshot *bitmapindex.Snapshot, rows *idset.Set) (value.Value, error) {
	bitmap, err := bitmapOf(snapshot, rows)
	if errors.As(err, new(*bitmapindex.NotIntegerError)) {
		return value.Null(), nil
	}
	return bitmap, err
}

func bitmapOf(snapshot *bitmapindex.Snapshot, rows *idset.Set) (value.Value, error) {
	ids, err := snapshot.IntegerIDs(rows)
	if err != nil {
		return value.Null(), err
	}
	return sqlite.BlobOf(portable.Append(nil, ids)), nil
}
