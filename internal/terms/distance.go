package terms

import (
	"fmt"
	"unicode/utf8"
)

// The limits of one comparison, which keep it under a second.
const (
	// MaxCompareBytes bounds the length of each text.
	MaxCompareBytes = 1 << 22
	// MaxCompareWork bounds the longer text's bytes times the lesser of the
	// shorter text's bytes and the edits allowed.
	MaxCompareWork = 1 << 32
)

const (
	wordBits = 64
	// maxBytesPerRune is the most input that Fold turns into one code point:
	// NFC composes at most four of them.
	maxBytesPerRune = 4 * utf8.UTFMax
)

// A Matcher measures the Levenshtein distance from one text to others, in code
// points after [Fold], by the bit-vector algorithm of Myers (1999). It is not
// safe for concurrent use.
type Matcher struct {
	textBytes int
	// pattern is the folded text as symbols. ASCII stands for itself, and the
	// other code points are numbered from foreign+1 in symbols.
	pattern []int32
	symbols map[rune]int32
	// masks gives each symbol's positions within a stripe of 64 of the
	// pattern. It stays filled if one stripe is the whole pattern.
	masks []uint64

	other   []int32
	carries []int8
}

// foreign is the symbol of every non-ASCII code point that the pattern lacks.
const foreign = utf8.RuneSelf

// NewMatcher prepares text for comparisons.
func NewMatcher(text string) *Matcher {
	folded := Fold(text)
	m := &Matcher{textBytes: len(text), pattern: make([]int32, 0, len(folded))}
	for _, r := range folded {
		if r >= utf8.RuneSelf && m.symbols[r] == 0 {
			if m.symbols == nil {
				m.symbols = map[rune]int32{}
			}
			m.symbols[r] = int32(foreign + 1 + len(m.symbols))
		}
		m.pattern = append(m.pattern, m.symbol(r))
	}
	m.masks = make([]uint64, foreign+1+len(m.symbols))
	if len(m.pattern) <= wordBits {
		m.fillMasks(m.pattern)
	}
	return m
}

// CheckCost refuses a comparison that would pass the limits. Callers ask it
// before [Matcher.Within], which is exact at any cost.
func (m *Matcher) CheckCost(other string, maxEdits int) error {
	if m.outOfReach(other, maxEdits) {
		return nil
	}
	shorter, longer := min(m.textBytes, len(other)), max(m.textBytes, len(other))
	if longer > MaxCompareBytes {
		return errTooLong(longer)
	}
	if longer*min(shorter, maxEdits) > MaxCompareWork {
		return fmt.Errorf("texts of %d and %d bytes are too long to compare in full: allow at most %d edits",
			m.textBytes, len(other), MaxCompareWork/longer)
	}
	return nil
}

// CheckLength refuses a text that is too long for [NewMatcher].
func CheckLength(text string) error {
	if len(text) > MaxCompareBytes {
		return errTooLong(len(text))
	}
	return nil
}

func errTooLong(bytes int) error {
	return fmt.Errorf("a text of %d bytes is too long to compare: the limit is %d", bytes, MaxCompareBytes)
}

// outOfReach reports whether the size of other alone rules out a match.
func (m *Matcher) outOfReach(other string, maxEdits int) bool {
	return maxEdits < 0 || len(m.pattern)-len(other) > maxEdits || len(other)/maxBytesPerRune-len(m.pattern) > maxEdits
}

// Within reports whether other is at most maxEdits edits away, and if so how many.
func (m *Matcher) Within(other string, maxEdits int) (distance int, ok bool) {
	if m.outOfReach(other, maxEdits) {
		return 0, false
	}
	ascii := isASCII(other)
	length := len(other)
	if !ascii {
		other = Fold(other)
		length = utf8.RuneCountInString(other)
	}
	shorter, longer := min(length, len(m.pattern)), max(length, len(m.pattern))
	if longer-shorter > maxEdits {
		return 0, false
	}
	if shorter == 0 {
		return longer, true
	}
	m.other = m.other[:0]
	for _, r := range other {
		if 'A' <= r && r <= 'Z' {
			r += 'a' - 'A'
		}
		m.other = append(m.other, m.symbol(r))
	}
	if len(m.pattern) <= wordBits {
		distance = m.shortDistance()
	} else {
		distance = m.bandedDistance(min(maxEdits, longer))
	}
	if distance > maxEdits {
		return 0, false
	}
	return distance, true
}

func (m *Matcher) symbol(r rune) int32 {
	if r < utf8.RuneSelf {
		return r
	}
	return max(m.symbols[r], foreign)
}

func (m *Matcher) fillMasks(stripe []int32) {
	for i, symbol := range stripe {
		m.masks[symbol] |= 1 << i
	}
}

// A column is up to 64 cells of the distance table, one for each symbol of a
// stripe. It marks the cells that are one more, and one less, than the cell above.
type column struct{ plus, minus uint64 }

// next moves one column to the right. matches marks the rows that hold the new
// column's symbol. carry is the change (−1, 0 or 1) along the row above the
// stripe; the change along row last is returned.
func (c column) next(matches uint64, carry int8, last uint) (column, int8) {
	carryMinus, carryPlus := uint64(uint8(carry)>>7), uint64(carry+1)>>1
	vertical := matches | c.minus
	matches |= carryMinus
	horizontal := ((matches&c.plus + c.plus) ^ c.plus) | matches
	plus, minus := c.minus|^(horizontal|c.plus), c.plus&horizontal
	carry = int8(plus>>(last%wordBits)&1) - int8(minus>>(last%wordBits)&1)
	plus, minus = plus<<1|carryPlus, minus<<1|carryMinus
	return column{plus: minus | ^(vertical | plus), minus: plus & vertical}, carry
}

func (m *Matcher) shortDistance() int {
	distance := len(m.pattern)
	cells, last := column{plus: ^uint64(0)}, uint(distance-1)
	for _, symbol := range m.other {
		var change int8
		cells, change = cells.next(m.masks[symbol], 1, last)
		distance += int(change)
	}
	return distance
}

// bandedDistance fills the table a stripe at a time, and only within band of
// the diagonal. Cells outside count as steadily worse, so the result is exact
// if it is at most band. The lengths must differ by at most band.
func (m *Matcher) bandedDistance(band int) int {
	m.carries = m.carries[:0]
	for range m.other {
		m.carries = append(m.carries, 1)
	}
	corner, first := 0, 0 // corner is the cell at column first of the row above the stripe.
	for top := 0; top < len(m.pattern); top += wordBits {
		stripe := m.pattern[top:min(top+wordBits, len(m.pattern))]
		for ; first < top-band; first++ {
			corner += int(m.carries[first])
		}
		m.fillMasks(stripe)
		cells, last := column{plus: ^uint64(0)}, uint(len(stripe)-1)
		for j, end := first, min(top+len(stripe)+band, len(m.other)); j < end; j++ {
			cells, m.carries[j] = cells.next(m.masks[m.other[j]], m.carries[j], last)
		}
		for _, symbol := range stripe {
			m.masks[symbol] = 0
		}
		corner += len(stripe)
	}
	for _, carry := range m.carries[first:] {
		corner += int(carry)
	}
	return corner
}
