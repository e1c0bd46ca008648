package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxLine bounds the bytes of a line, and so the memory that reading takes.
const MaxLine = 16 << 20

// Lines reads lines that end in LF, CR LF or a bare CR, in any mixture.
type Lines struct {
	scanner *bufio.Scanner
	number  int
}

func newLines(text io.Reader) *Lines {
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, bufferSize), MaxLine)
	scanner.Split(new(lineSplitter).split)
	return &Lines{scanner: scanner}
}

// Next returns a line without its end, or io.EOF. The bytes are valid until the next call.
func (l *Lines) Next() ([]byte, error) {
	found := l.scanner.Scan()
	err := l.scanner.Err()
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, Finding{Line: l.number + 1, What: fmt.Sprintf("the line is longer than the limit of %d MiB", MaxLine>>20)}
	case err != nil:
		return nil, err
	case !found:
		return nil, io.EOF
	}
	l.number++
	return l.scanner.Bytes(), nil
}

// Number is that of the last line read, counting from 1.
func (l *Lines) Number() int { return l.number }

// lineSplitter remembers how much of an unfinished line it has searched, as decoders deliver a long one in small pieces.
type lineSplitter struct{ searched int }

func (s *lineSplitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := s.searched + lineLength(data[s.searched:])
	// A CR at the end of the data may be half of a CR LF.
	unfinished := end == len(data) || end == len(data)-1 && data[end] == '\r'
	if len(data) == 0 || unfinished && !atEOF {
		s.searched = end
		return 0, nil, nil
	}
	s.searched = 0
	if bytes.HasPrefix(data[end:], []byte("\r\n")) {
		return end + 2, data[:end], nil
	}
	return min(end+1, len(data)), data[:end], nil
}

func lineLength(data []byte) int {
	for i, c := range data {
		if c <= '\r' && (c == '\n' || c == '\r') {
			return i
		}
	}
	return len(data)
}
