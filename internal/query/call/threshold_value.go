package call

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// maxShareDigits bounds the exact arithmetic on a share.
const maxShareDigits = 40

// WholeNumber returns the 64-bit integer that an argument stands for without
// loss: 3, 3.0, '3' and '3.0' are all 3.
func WholeNumber(v value.Value) (int64, bool) {
	if v.Type() != value.TypeText {
		return v.Whole()
	}
	digits, fraction, _ := strings.Cut(strings.TrimSpace(v.Text()), ".")
	number, err := strconv.ParseInt(digits, 10, 64)
	return number, err == nil && strings.Trim(fraction, "0") == ""
}

// IDIn is WholeNumber for an element of a JSON array, where a large real may be an integer that was rounded.
func IDIn(element value.Value) (int64, bool) {
	id, whole := WholeNumber(element)
	return id, whole && (element.Type() != value.TypeReal || math.Abs(element.Real()) < 1<<53)
}

// ParseThreshold reads T: a whole number, or a share of n such as '75%', rounded
// up. A REAL or a share beyond 64 bits gives the nearest int64.
func ParseThreshold(v value.Value, n int64) (t int64, null bool, err error) {
	if v.IsNull() {
		return 0, true, nil
	}
	if t, ok := WholeNumber(v); ok {
		return t, false, nil
	}
	if v.Type() == value.TypeReal && math.Abs(v.Real()) >= 0x1p63 {
		return saturated(v.Real() < 0), false, nil
	}
	if v.Type() == value.TypeText {
		t, isShare := shareOf(v.Text(), n)
		if isShare && strings.Contains(v.Text(), "-") {
			return 0, false, negativeShare(v)
		}
		if isShare {
			return t, false, nil
		}
	}
	return 0, false, fmt.Errorf("the threshold T must be a whole number or a share such as '75%%', not %v", v)
}

// negativeShare refuses what would match every row, though in Elasticsearch '-25%' means all but a quarter.
func negativeShare(v value.Value) error {
	missing := strings.Trim(v.Text(), "-% \t\r\n")
	rest, ok := new(big.Rat).SetString(missing)
	if !ok || rest.Sub(big.NewRat(100, 1), rest).Sign() < 0 {
		return fmt.Errorf("the threshold T cannot be a negative share such as %v", v)
	}
	_, fraction, _ := strings.Cut(missing, ".")
	return fmt.Errorf("the threshold T cannot be a negative share such as %v: for all but %s%%, write '%s%%'",
		v, missing, rest.FloatString(len(fraction)))
}

// shareOf works in integers: in floating point, 7% of 100 would round up to 8.
func shareOf(text string, n int64) (int64, bool) {
	percent, isShare := strings.CutSuffix(strings.TrimSpace(text), "%")
	whole, fraction, _ := strings.Cut(strings.TrimSpace(percent), ".")
	if !isShare || len(whole)+len(fraction) > maxShareDigits || strings.Trim(fraction, "0123456789") != "" {
		return 0, false
	}
	share, ok := new(big.Int).SetString(whole+fraction, 10)
	if !ok {
		return 0, false
	}
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(len(fraction)+2)), nil)
	share.Mul(share, big.NewInt(n)).Neg(share).Div(share, scale).Neg(share) // Div rounds down.
	if !share.IsInt64() {
		return saturated(share.Sign() < 0), true
	}
	return share.Int64(), true
}

func saturated(negative bool) int64 {
	if negative {
		return math.MinInt64
	}
	return math.MaxInt64
}
