package terms

import (
	"math"
	"strings"
	"sync"
)

// maxRememberedBytes keeps remembered texts far below the limits of a comparison,
// so that an error never depends on the calls before.
const maxRememberedBytes = 1 << 10

// ClampEdits turns a bound from SQL into an int that allows the same edits.
func ClampEdits(maxEdits int64) int { return int(min(max(maxEdits, -1), math.MaxInt32)) }

// Distance reports whether two texts are at most maxEdits edits apart, and if so
// how many. It is quickest when one of them is the same from call to call.
func Distance(a, b string, maxEdits int) (distance int, ok bool, err error) {
	if len(a) <= maxRememberedBytes && len(b) <= maxRememberedBytes {
		recent := recentMatchers.Get().(*recentMatcher)
		distance, ok = recent.within(a, b, maxEdits)
		recentMatchers.Put(recent)
		return distance, ok, nil
	}
	if len(a) > len(b) {
		a, b = b, a
	}
	if err := CheckLength(a); err != nil {
		return 0, false, err
	}
	matcher := NewMatcher(a)
	if err := matcher.CheckCost(b, maxEdits); err != nil {
		return 0, false, err
	}
	distance, ok = matcher.Within(b, maxEdits)
	return distance, ok, nil
}

type recentMatcher struct {
	text    string
	matcher *Matcher
	swap    bool
}

var recentMatchers = sync.Pool{New: func() any { return &recentMatcher{matcher: NewMatcher("")} }}

func (r *recentMatcher) within(a, b string, maxEdits int) (int, bool) {
	if a != r.text && b != r.text {
		// Taking each side in turn finds the constant one by the second call.
		if r.swap = !r.swap; r.swap {
			a, b = b, a
		}
		r.text, r.matcher = strings.Clone(a), NewMatcher(a)
	}
	if a == r.text {
		return r.matcher.Within(b, maxEdits)
	}
	return r.matcher.Within(a, maxEdits)
}
