// Package terms reads a column's value as the terms that get a bitmap each:
// the elements of a set or the q-grams of a text. It also measures edit
// distance. The index and the scalar functions both call it, so they cannot
// disagree.
package terms

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// UnicodeVersion names the tables behind [Fold]. Q-grams made under another
// version can differ for the characters that only one of the two knows.
const UnicodeVersion = unicode.Version + "/" + norm.Version

// The marks that pad q-grams are angle brackets that NFC always replaces, so
// folded text never holds them.
const (
	startMark = "\u2329"
	endMark   = "\u232a"
)

// SplitElements yields the elements of separated text, trimmed of spaces and
// without the empty ones. Repeats are kept. sep must not be empty.
func SplitElements(text, sep string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for element := range strings.SplitSeq(text, sep) {
			if element = strings.Trim(element, " "); element != "" && !yield(element) {
				return
			}
		}
	}
}

// Fold applies NFC and then simple case folding. Each byte that is not UTF-8
// becomes U+FFFD.
func Fold(text string) string {
	if isASCII(text) {
		return strings.ToLower(text)
	}
	if !utf8.ValidString(text) {
		text = string([]rune(text))
	}
	return strings.Map(foldRune, norm.NFC.String(text))
}

// Unaccent decomposes text, drops the marks U+0300 to U+036F, and composes it again.
// Each byte that is not UTF-8 becomes U+FFFD.
func Unaccent(text string) string {
	if isASCII(text) {
		return text
	}
	if !utf8.ValidString(text) {
		text = string([]rune(text))
	}
	return norm.NFC.String(strings.Map(dropAccent, norm.NFD.String(text)))
}

func dropAccent(r rune) rune {
	if r >= 0x300 && r <= 0x36f {
		return -1
	}
	return r
}

// FoldedLength returns the number of code points in the folded text.
func FoldedLength(text string) int {
	if isASCII(text) {
		return len(text)
	}
	return utf8.RuneCountInString(Fold(text))
}

// foldRune picks one member, lower case where there is one, of the characters
// that simple case folding makes equal to r.
func foldRune(r rune) rune {
	if unicode.SimpleFold(r) == r {
		return r // Such as the Turkish ı and İ, which change case but do not fold.
	}
	return unicode.ToLower(unicode.ToUpper(r))
}

func isASCII(text string) bool {
	var seen byte
	for i := range len(text) {
		seen |= text[i]
	}
	return seen < utf8.RuneSelf
}

// QGrams yields, in order and with repeats, each run of q code points of the
// folded text, padded with q − 1 marks at each end. Empty text has none.
// q must be at least 1.
func QGrams(text string, q int) iter.Seq[string] {
	return func(yield func(string) bool) {
		if text == "" {
			return
		}
		padded := strings.Repeat(startMark, q-1) + Fold(text) + strings.Repeat(endMark, q-1)
		start, end := 0, (q-1)*len(startMark)
		for end < len(padded) {
			end += runeLen(padded[end:])
			if !yield(padded[start:end]) {
				return
			}
			start += runeLen(padded[start:])
		}
	}
}

// SwapLastTwo returns a q-gram with its last two code points swapped, if these are of the text and differ.
func SwapLastTwo(gram string) (swapped string, ok bool) {
	head, last := cutLastRune(gram)
	head, beforeLast := cutLastRune(head)
	if beforeLast == "" || beforeLast == startMark || last == endMark || beforeLast == last {
		return "", false
	}
	return head + last + beforeLast, true
}

func cutLastRune(text string) (head, last string) {
	_, size := utf8.DecodeLastRuneInString(text)
	return text[:len(text)-size], text[len(text)-size:]
}

func runeLen(text string) int {
	_, size := utf8.DecodeRuneInString(text)
	return size
}
