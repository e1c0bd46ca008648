package textfile

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A charset is an encoding, and the byte-order mark with which a file in it may start.
type charset struct {
	name     string
	encoding encoding.Encoding
	mark     string
}

var (
	utf8Charset = charset{"UTF-8", unicode.UTF8, "\xef\xbb\xbf"}
	utf16LE     = charset{"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "\xff\xfe"}
	utf16BE     = charset{"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "\xfe\xff"}
	utf32LE     = charset{"UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "\xff\xfe\x00\x00"}
	utf32BE     = charset{"UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "\x00\x00\xfe\xff"}
	windows1252 = charset{name: "Windows-1252", encoding: charmap.Windows1252}

	// UTF-32LE comes before UTF-16LE, whose mark starts its own.
	markedCharsets = []charset{utf8Charset, utf32LE, utf32BE, utf16LE, utf16BE}
)

// otherFormats are the files most often taken for text, by their first bytes.
var otherFormats = map[string]string{
	"SQLite format 3\x00": "a SQLite database, not text",
	"PK\x03\x04":          "a workbook or a zip archive, not text; save the sheet as CSV, or unpack the archive",
	"\xd0\xcf\x11\xe0":    "an Excel workbook, not text; save the sheet as CSV",
	"PAR1\x15":            "a Parquet file, not text",
	"%PDF-":               "a PDF document, not text",
	"\x28\xb5\x2f\xfd":    "compressed with zstd; unpack it first",
	"\xfd7zXZ\x00":        "compressed with xz; unpack it first",
	"BZh91AY&SY":          "compressed with bzip2; unpack it first",
}

const nameTheEncoding = "name the encoding with --encoding, such as windows-1250, macintosh, cp850 or shift_jis"

func (c charset) decode(content *bufio.Reader) (io.Reader, error) {
	head, err := peek(content, len(c.mark))
	if err != nil {
		return nil, err
	}
	if string(head) == c.mark {
		_, _ = content.Discard(len(head)) // Peek has buffered them.
	}
	if c.encoding == unicode.UTF8 {
		return content, nil // chooseCharset has checked every byte.
	}
	return c.encoding.NewDecoder().Reader(content), nil
}

// peek returns the next bytes, which are fewer than size only at the end.
func peek(content *bufio.Reader, size int) ([]byte, error) {
	head, err := content.Peek(size)
	if errors.Is(err, io.EOF) {
		return head, nil
	}
	return head, err
}

// chooseCharset settles the encoding, and checks that the whole file is valid in it.
func (f *File) chooseCharset(ctx context.Context, name string) error {
	content, err := f.content(ctx)
	if err != nil {
		return err
	}
	head, err := peek(content, 4096)
	if err != nil {
		return err
	}
	for magic, format := range otherFormats {
		if bytes.HasPrefix(head, []byte(magic)) {
			return errors.New("it is " + format)
		}
	}
	f.charset, err = declaredCharset(head, name)
	if err != nil {
		return err
	}
	if f.charset.encoding == nil {
		f.charset, f.Guess, err = guessCharset(content)
		return err
	}
	text, err := f.charset.decode(content)
	if err != nil {
		return err
	}
	return f.charset.validate(text)
}

// declaredCharset returns the zero charset if neither the file's start nor the name tells one.
func declaredCharset(head []byte, name string) (charset, error) {
	for _, marked := range markedCharsets {
		if bytes.HasPrefix(head, []byte(marked.mark)) {
			return marked, nil
		}
	}
	if name != "" {
		return namedCharset(name)
	}
	// Without a mark, UTF-16 shows in the zero that goes with each ASCII character.
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch few := len(head) / 32; {
	case zeros[1] > few && zeros[1] > 4*zeros[0] && zeros[1] > 1:
		return utf16LE, nil
	case zeros[0] > few && zeros[0] > 4*zeros[1] && zeros[0] > 1:
		return utf16BE, nil
	}
	return charset{}, nil
}

func namedCharset(name string) (charset, error) {
	for _, known := range markedCharsets {
		if strings.EqualFold(name, known.name) {
			return known, nil
		}
	}
	named, err := htmlindex.Get(name)
	if err != nil {
		named, err = ianaindex.IANA.Encoding(name)
	}
	if err != nil || named == nil || named == encoding.Replacement {
		return charset{}, Finding{What: fmt.Sprintf("there is no encoding %q", name), Remedy: nameTheEncoding}
	}
	return charset{name: name, encoding: named}, nil
}
