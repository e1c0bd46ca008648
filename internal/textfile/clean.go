package textfile

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Trim removes padding: spaces, the NULs of fixed-width exports, DOS's end-of-file mark, and
// the byte-order marks of files that were joined.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == 0x1a || r == 0xfeff })
}

// Compose joins letters and accents that are stored apart, as macOS does, so that they equal what a keyboard types.
// It leaves text that normalization would change in other ways only, such as the variant ideographs in names.
func Compose(text string) string {
	if norm.NFC.QuickSpanString(text) == len(text) {
		return text
	}
	joined := norm.NFC.String(text)
	if utf8.RuneCountInString(joined) < utf8.RuneCountInString(text) {
		return joined
	}
	return text
}
