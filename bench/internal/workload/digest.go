package workload

import (
	"fmt"
	"math"
)

// A Digest folds the values of a result, row by row, into one integer. That of
// a single integer is the integer. Every timed program computes it too.
type Digest int64

// Add folds in values: each an int, an int64, a float64 or a string.
func (d *Digest) Add(values ...any) {
	for _, value := range values {
		switch value := value.(type) {
		case int:
			d.fold(int64(value))
		case int64:
			d.fold(value)
		case float64:
			d.fold(int64(math.Round(value * 1e6)))
		case string:
			for _, b := range []byte(value) {
				d.fold(int64(b))
			}
		default:
			panic(fmt.Sprintf("cannot digest a %T", value))
		}
	}
}

func (d *Digest) fold(value int64) { *d = *d*1000003 + Digest(value) }
