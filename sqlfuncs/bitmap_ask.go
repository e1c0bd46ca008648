package sqlfuncs

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var bitmapQuestions = []sqlite.Function{
	ofBitmap("bitmap_count", func(s *idset.Set) value.Value { return value.Int(s.Len()) }),
	ofBitmap("bitmap_min", func(s *idset.Set) value.Value { return idOrNull(s.Min()) }),
	ofBitmap("bitmap_max", func(s *idset.Set) value.Value { return idOrNull(s.Max()) }),
	ofBitmapAnd("bitmap_contains", integerArgument, func(s *idset.Set, id int64) value.Value {
		return value.Bool(s.Contains(id))
	}),
	ofBitmapAnd("bitmap_rank", integerArgument, func(s *idset.Set, id int64) value.Value {
		return value.Int(s.Rank(id))
	}),
	ofBitmapAnd("bitmap_select", integerArgument, func(s *idset.Set, n int64) value.Value {
		return idOrNull(s.Select(max(n, 0) - 1))
	}),
	ofBitmapAnd("bitmap_and_count", bitmapArgument, func(a, b *idset.Set) value.Value {
		return value.Int(idset.AndLen(a, b))
	}),
	ofBitmapAnd("bitmap_jaccard", bitmapArgument, func(a, b *idset.Set) value.Value {
		shared := idset.AndLen(a, b)
		return value.Real(float64(shared) / float64(a.Len()+b.Len()-shared)) // 0/0 is NULL, as in SQL.
	}),
}

func ofBitmap(name string, answer func(*idset.Set) value.Value) sqlite.Function {
	return nullPropagating(name, 1, func(args sqlite.Args) (value.Value, error) {
		set, err := bitmapArgument(args, 0)
		if err != nil {
			return value.Null(), err
		}
		return answer(set), nil
	})
}

// ofBitmapAnd defines a function of a bitmap and one more argument, which read reads.
func ofBitmapAnd[T any](name string, read func(sqlite.Args, int) (T, error),
	answer func(*idset.Set, T) value.Value,
) sqlite.Function {
	return nullPropagating(name, 2, func(args sqlite.Args) (value.Value, error) {
		set, err := bitmapArgument(args, 0)
		if err != nil {
			return value.Null(), err
		}
		second, err := read(args, 1)
		if err != nil {
			return value.Null(), err
		}
		return answer(set, second), nil
	})
}

func idOrNull(id int64, exists bool) value.Value {
	if !exists {
		return value.Null()
	}
	return value.Int(id)
}
