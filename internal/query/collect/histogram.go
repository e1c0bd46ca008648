package collect

import (
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Bar is the rows that have one count.
type Bar struct {
	Matches, Rows int64
	// Bitmap is NULL unless it was asked for and all its ids are integers.
	Bitmap value.Value
}

// Histogram returns a bar for each count that a selected row has, lowest first.
func Histogram(s *Selection, withBitmaps bool) ([]Bar, error) {
	tally, err := s.Sets.Tally(s.Counts)
	if err != nil {
		return nil, err
	}
	var bars []Bar
	ranking := tally.Ranking()
	for {
		count, rows, found := ranking.Next()
		if !found {
			break
		}
		bar := Bar{Matches: count, Rows: rows.Len()}
		if withBitmaps {
			if bar.Bitmap, err = BitmapOrNull(s.Sets.Snapshot, rows); err != nil {
				return nil, err
			}
		}
		bars = append(bars, bar)
		if err := s.Sets.Interrupt(); err != nil {
			return nil, err
		}
	}
	slices.Reverse(bars)
	return bars, nil
}
