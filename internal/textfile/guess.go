package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	xunicode "golang.org/x/text/encoding/unicode"
)

// eachLine visits all lines, of any length, and stops at the first error. A line too long for the buffer comes in
// pieces, which end between characters of UTF-8.
func eachLine(text io.Reader, visit func(number int, line []byte) error) error {
	number, next := 0, 1
	splitter := new(lineSplitter)
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, 2*bufferSize), 2*bufferSize)
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		number = next
		advance, line, err := splitter.split(data, atEOF)
		if advance > 0 {
			next++
		}
		if advance > 0 || len(data) < bufferSize {
			return advance, line, err
		}
		cut := len(data) - 1
		for cut > len(data)-utf8.UTFMax && !utf8.RuneStart(data[cut]) {
			cut--
		}
		splitter.searched = 0
		return cut, data[:cut], nil
	})
	for scanner.Scan() && scanner.Err() == nil {
		if err := visit(number, scanner.Bytes()); err != nil {
			return err
		}
	}
	return scanner.Err()
}

// validate checks decoded text. A decoder writes U+FFFD for bytes that make no sense to it, and UTF-8 has no decoder.
func (c charset) validate(text io.Reader) error {
	return eachLine(text, func(number int, line []byte) error {
		valid := utf8.Valid(line)
		if c.encoding != xunicode.UTF8 {
			valid = !bytes.Contains(line, []byte("\ufffd"))
		}
		if valid {
			return nil
		}
		return Finding{Line: number, What: "the text is not valid " + c.name, Remedy: "correct the line, or " + nameTheEncoding}
	})
}

// guessCharset takes a file for UTF-8 if all of it is, and else for Windows-1252 if it makes sense as that.
func guessCharset(content io.Reader) (charset, *Finding, error) {
	var guess *Finding
	firstUTF8 := 0
	decoder := windows1252.encoding.NewDecoder()
	err := eachLine(content, func(number int, line []byte) error {
		switch {
		case isASCII(line):
			return nil
		case utf8.Valid(line) || holdsUTF8(line):
			if firstUTF8 == 0 {
				firstUTF8 = number
			}
		}
		if utf8.Valid(line) {
			return nil
		}
		text, err := decoder.String(string(line))
		if err != nil {
			return err
		}
		if guess == nil {
			word := wordAt(text, strings.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }))
			guess = &Finding{number, "the text is not UTF-8, and was read as Windows-1252: " + Excerpt(word), "if that is wrong, " + nameTheEncoding}
		}
		odd := oddForWestern(text)
		if odd >= 0 && firstUTF8 == 0 {
			return Finding{number, "the text is not UTF-8, and as Windows-1252 it would be " + Excerpt(wordAt(text, odd)), nameTheEncoding}
		}
		if firstUTF8 > 0 {
			return errMixed
		}
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, errMixed):
		return charset{}, nil, err
	case guess == nil:
		return utf8Charset, nil, nil
	case firstUTF8 > 0:
		what := fmt.Sprintf("the text is not UTF-8, though line %d seems to hold some", firstUTF8)
		return charset{}, nil, Finding{guess.Line, what, "save the file in one encoding, or " + nameTheEncoding}
	}
	return windows1252, guess, nil
}

var errMixed = errors.New("two encodings in one file")

func isASCII(line []byte) bool {
	var bits byte
	for _, c := range line {
		bits |= c
	}
	return bits < utf8.RuneSelf
}

// holdsUTF8 looks for the accents and punctuation of UTF-8. In Windows-1252 they would be pairs such as "Ã©", which
// no one writes. Other sequences do occur there by chance, as in "CAFÉ…".
func holdsUTF8(line []byte) bool {
	return bytes.ContainsFunc(line, func(r rune) bool { return 0xa0 <= r && r <= 0xff || 0x2010 <= r && r <= 0x20ac })
}

// oddForWestern finds a place where text decoded as Windows-1252 betrays another encoding, or returns -1.
func oddForWestern(text string) int {
	const (
		// What the accented letters of Mac Roman, the DOS code pages and Windows-1250 turn into.
		neverAfterLowerCase = "ŽŠŸŒƒ‚ˆ˜"
		neverWithinAWord    = "„”“†‡‰‹›¡¢£¤¥³¹¿"
		// Other scripts turn into long runs of accented letters. Icelandic and Finnish reach four.
		longestRun = 4
	)
	var before, last rune
	run := 0
	for at, r := range text {
		switch {
		case r < utf8.RuneSelf:
			run = 0
		case r != last || unicode.IsLetter(r): // A row of dashes counts once.
			run++
		}
		switch {
		case r == utf8.RuneError, run > longestRun:
			return at
		case run > 0 && unicode.IsLower(last) && strings.ContainsRune(neverAfterLowerCase, r):
			return at
		case last >= utf8.RuneSelf && unicode.IsLetter(before) && unicode.IsLower(r) && strings.ContainsRune(neverWithinAWord, last):
			return at - utf8.RuneLen(last)
		}
		before, last = last, r
	}
	return -1
}

// wordAt returns the word around a position.
func wordAt(text string, at int) string {
	const breaks = " \t,;|\"'"
	start := strings.LastIndexAny(text[:at], breaks) + 1
	length := strings.IndexAny(text[at:], breaks)
	if length < 0 {
		return text[start:]
	}
	return text[start : at+length]
}
