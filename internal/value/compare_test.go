package value_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

func TestCompareIsSQLites(t *testing.T) {
	values := map[value.Value]any{value.Null(): nil}
	for _, i := range []int64{math.MinInt64, -1, 0, 1, 1<<53 + 1, math.MaxInt64} {
		values[value.Int(i)] = i
	}
	for _, f := range []float64{math.Inf(-1), -0x1p63, -0.5, math.Copysign(0, -1), 1, 1.5, 0x1p53, 0x1p63} {
		values[value.Real(f)] = f
	}
	for _, s := range []string{"", " ", "1", "a", "A", "a ", "a\t", "_", "a\x00b", "A\x00c", "a\x00", "é", "É"} {
		values[value.Text(s)], values[value.Blob(s)] = s, append([]byte{}, s...)
	}
	db := sqltest.Memory(t)
	for _, name := range []string{"BINARY", "NOCASE", "RTRIM"} {
		collation, _ := value.BuiltinCollation(name)
		sql := fmt.Sprintf("SELECT coalesce((?1 > ?2 COLLATE %s) - (?1 < ?2 COLLATE %[1]s), (?2 IS NULL) - (?1 IS NULL))", name)
		for a, boundA := range values {
			for b, boundB := range values {
				order := value.Compare(a, b, collation)
				db.Want(fmt.Sprint(order), sql, boundA, boundB)
				if same := value.Canonical(a, collation) == value.Canonical(b, collation); same != (order == 0) {
					t.Errorf("%s: %v and %v compare as %d, and the sameness of their canonical forms is %v", name, a, b, order, same)
				}
				if tie := value.CompareExact(a, b, collation) == 0; tie != (a == b) {
					t.Errorf("%s: CompareExact ties %v and %v: %v", name, a, b, tie)
				}
			}
		}
	}
}
