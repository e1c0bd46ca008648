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

// A Matcher measures the edit distance from one text to others, in code points
// after [Fold], by the bit-vector algorithm of Myers (1999), with the
// transpositions of Hyyrö (2003). It is not safe for concurrent use.
type Matcher struct {
	textBytes      int
	transpositions bool
	// pattern is the folded text as symbols. ASCII stands for itself, and the
	// other code points are numbered from foreign+1 in symbols.
	pattern []int32
	symbols map[rune]int32
	// masks gives each symbol's positions within a stripe of 64 of the
	// pattern. It stays filled if one stripe is the whole pattern.
	masks []uint64

	other   []int32
	carries []carry
}

// foreign is the symbol of every non-ASCII code point that the pattern lacks.
const foreign = utf8.RuneSelf

// NewMatcher prepares text for comparisons. With transpositions, swapping two neighbours is one edit.
func NewMatcher(text string, transpositions bool) *Matcher {
	folded := Fold(text)
	m := &Matcher{textBytes: len(text), transpositions: transpositions, pattern: make([]int32, 0, len(folded))}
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
	if isASCII(other) {
		return m.within(other, len(other), maxEdits)
	}
	return m.WithinFolded(Fold(other), maxEdits)
}

// WithinFolded is Within for a text that [Fold] made. Folding it a second time could change it.
func (m *Matcher) WithinFolded(other string, maxEdits int) (distance int, ok bool) {
	return m.within(other, utf8.RuneCountInString(other), maxEdits)
}

// within takes a text of so many code points, which is folded but for its ASCII letters.
func (m *Matcher) within(other string, length, maxEdits int) (distance int, ok bool) {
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
	switch {
	case len(m.pattern) > wordBits:
		distance = m.bandedDistance(min(maxEdits, longer))
	case m.transpositions:
		distance = m.shortDistanceWithSwaps()
	default:
		distance = m.shortDistance()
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
// column's symbol. above is the change (−1, 0 or 1) along the row above the
// stripe, and below the change along row last. level marks the cells that equal
// their upper left neighbour.
func (c column) next(matches uint64, above int8, last uint) (_ column, below int8, level uint64) {
	aboveMinus, abovePlus := uint64(uint8(above)>>7), uint64(above+1)>>1
	vertical := matches | c.minus
	matches |= aboveMinus
	horizontal := ((matches&c.plus + c.plus) ^ c.plus) | matches
	plus, minus := c.minus|^(horizontal|c.plus), c.plus&horizontal
	below = int8(plus>>(last%wordBits)&1) - int8(minus>>(last%wordBits)&1)
	plus, minus = plus<<1|abovePlus, minus<<1|aboveMinus
	return column{plus: minus | ^(vertical | plus), minus: plus & vertical}, below, horizontal | c.minus
}

// A swapColumn is a column that also counts transpositions. A swap ends in a cell if the row's symbol matched the column
// before, and the row above matches this one. The cell is then as good as a match, unless its upper left neighbour was level.
type swapColumn struct {
	column
	matches, level uint64
}

// carry is what the last row of a stripe hands down in one column.
type carry struct {
	change int8
	// swapStart is 1 if a swap may end in the row below.
	swapStart uint8
}

func (c swapColumn) next(matches uint64, above carry, last uint) (swapColumn, carry) {
	starts := matches &^ c.level
	swaps := (starts<<1 | uint64(above.swapStart)) & c.matches
	cells, change, level := c.column.next(matches|swaps, above.change, last)
	return swapColumn{cells, matches, level}, carry{change, uint8(starts >> (wordBits - 1))}
}

func (m *Matcher) shortDistance() int {
	distance := len(m.pattern)
	cells, last := column{plus: ^uint64(0)}, uint(distance-1)
	for _, symbol := range m.other {
		var change int8
		cells, change, _ = cells.next(m.masks[symbol], 1, last)
		distance += int(change)
	}
	return distance
}

func (m *Matcher) shortDistanceWithSwaps() int {
	distance := len(m.pattern)
	cells, last := swapColumn{column: column{plus: ^uint64(0)}}, uint(distance-1)
	for _, symbol := range m.other {
		var below carry
		cells, below = cells.next(m.masks[symbol], carry{change: 1}, last)
		distance += int(below.change)
	}
	return distance
}

// bandedDistance fills the table a stripe at a time, and only within band of
// the diagonal. Cells outside count as steadily worse, so the result is exact
// if it is at most band. The lengths must differ by at most band.
func (m *Matcher) bandedDistance(band int) int {
	m.carries = m.carries[:0]
	for range m.other {
		m.carries = append(m.carries, carry{change: 1})
	}
	corner, first := 0, 0 // corner is the cell at column first of the row above the stripe.
	for top := 0; top < len(m.pattern); top += wordBits {
		stripe := m.pattern[top:min(top+wordBits, len(m.pattern))]
		for ; first < top-band; first++ {
			corner += int(m.carries[first].change)
		}
		end := min(top+len(stripe)+band, len(m.other))
		m.crossStripe(stripe, m.other[first:end], m.carries[first:end])
		corner += len(stripe)
	}
	for _, below := range m.carries[first:] {
		corner += int(below.change)
	}
	return corner
}

// crossStripe turns the carries above a stripe into those below it, in the columns of some symbols.
func (m *Matcher) crossStripe(stripe, symbols []int32, carries []carry) {
	m.fillMasks(stripe)
	cells, last := swapColumn{column: column{plus: ^uint64(0)}}, uint(len(stripe)-1)
	for j, symbol := range symbols {
		if m.transpositions {
			cells, carries[j] = cells.next(m.masks[symbol], carries[j], last)
		} else {
			cells.column, carries[j].change, _ = cells.column.next(m.masks[symbol], carries[j].change, last)
		}
	}
	for _, symbol := range stripe {
		m.masks[symbol] = 0
	}
}
