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

// Metric tells how edits are counted. The zero value is Levenshtein's distance.
type Metric struct {
	// Transpositions makes swapping two neighbours one edit. No other edit may then touch those two.
	Transpositions bool
	// Unaccent compares the texts as [Unaccent] gives them.
	Unaccent bool
}

// Prepare returns the text that the metric gives to a [Matcher].
func (m Metric) Prepare(text string) string {
	if m.Unaccent {
		return Unaccent(text)
	}
	return text
}

// Distance reports whether two texts are at most maxEdits edits apart, and if so
// how many. It is quickest when one of them is the same from call to call.
func (m Metric) Distance(a, b string, maxEdits int) (distance int, ok bool, err error) {
	a, b = m.Prepare(a), m.Prepare(b)
	if len(a) <= maxRememberedBytes && len(b) <= maxRememberedBytes {
		recent := recentMatchers.Get().(*recentMatcher)
		distance, ok = recent.within(a, b, maxEdits, m.Transpositions)
		recentMatchers.Put(recent)
		return distance, ok, nil
	}
	if len(a) > len(b) {
		a, b = b, a
	}
	if err := CheckLength(a); err != nil {
		return 0, false, err
	}
	matcher := NewMatcher(a, m.Transpositions)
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

var recentMatchers = sync.Pool{New: func() any { return &recentMatcher{matcher: NewMatcher("", false)} }}

func (r *recentMatcher) within(a, b string, maxEdits int, transpositions bool) (int, bool) {
	if a != r.text && b != r.text || r.matcher.transpositions != transpositions {
		// Taking each side in turn finds the constant one by the second call.
		if r.swap = !r.swap; r.swap {
			a, b = b, a
		}
		r.text, r.matcher = strings.Clone(a), NewMatcher(a, transpositions)
	}
	if a == r.text {
		return r.matcher.Within(b, maxEdits)
	}
	return r.matcher.Within(a, maxEdits)
}
