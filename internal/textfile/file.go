// Package textfile reads text as people save it: in any common encoding, with any line ends,
// and perhaps compressed with gzip.
package textfile

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// A File is text that can be read several times over.
type File struct {
	// Encoding names the encoding, which was judged on the whole file unless it was given.
	Encoding string
	// Guess is set if the encoding is a guess, and shows a word by which to check it.
	Guess *Finding
	// Gzip tells whether the file is compressed.
	Gzip bool

	stored   *io.SectionReader
	charset  charset
	progress func(done, total int64)
	release  func() error
}

// Options are all optional.
type Options struct {
	// Encoding is a name such as "utf-16le" or "shift_jis". A byte-order mark overrules it.
	Encoding string
	// Progress hears how many of the stored bytes each pass over the file has read.
	Progress func(done, total int64)
}

// Open opens the file at path, which may be a pipe.
func Open(ctx context.Context, path string, options Options) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, errors.Join(err, file.Close())
	case info.IsDir():
		return nil, errors.Join(errors.New("it is a folder, not a file"), file.Close())
	case info.Mode().IsRegular():
		return examine(ctx, io.NewSectionReader(file, 0, info.Size()), file.Close, options)
	}
	defer func() { _ = file.Close() }() // It was only read.
	return Spool(ctx, file, options)
}

// withoutPath leaves it to the caller to name the file, as it must for every other error.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*os.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// Spool copies a stream to a temporary file, which Close removes.
func Spool(ctx context.Context, stream io.Reader, options Options) (*File, error) {
	spool, err := os.CreateTemp("", "quorum-input-")
	if err != nil {
		return nil, fmt.Errorf("keeping a copy of the input: %w", err)
	}
	// Where an open file can be removed, not even a killed process leaves it behind.
	release := spool.Close
	if os.Remove(spool.Name()) != nil {
		release = func() error { return errors.Join(spool.Close(), os.Remove(spool.Name())) }
	}
	var size int64
	copied := make(chan error, 1)
	go func() { // A read from a pipe cannot be interrupted, only abandoned.
		var err error
		size, err = io.Copy(spool, stream)
		copied <- err
	}()
	select {
	case <-ctx.Done():
		return nil, errors.Join(ctx.Err(), release())
	case err := <-copied:
		if err != nil {
			return nil, errors.Join(fmt.Errorf("keeping a copy of the input: %w", err), release())
		}
	}
	return examine(ctx, io.NewSectionReader(spool, 0, size), release, options)
}

// Decode returns stored bytes as UTF-8 with the line ends unchanged, and the File's Guess.
func Decode(ctx context.Context, stored string, options Options) (text string, guess *Finding, err error) {
	section := io.NewSectionReader(strings.NewReader(stored), 0, int64(len(stored)))
	file, err := examine(ctx, section, func() error { return nil }, options)
	if err != nil {
		return "", nil, err
	}
	reader, err := file.text(ctx)
	if err != nil {
		return "", nil, err
	}
	var decoded strings.Builder
	_, err = io.Copy(&decoded, reader)
	return decoded.String(), file.Guess, err
}

func examine(ctx context.Context, stored *io.SectionReader, release func() error, options Options) (*File, error) {
	f := &File{stored: stored, progress: options.Progress, release: release}
	magic := make([]byte, len(gzipMagic))
	_, _ = stored.ReadAt(magic, 0) // A shorter file is not gzip, and a failure will recur.
	f.Gzip = string(magic) == gzipMagic
	if err := f.chooseCharset(ctx, options.Encoding); err != nil {
		return nil, errors.Join(err, release())
	}
	f.Encoding = f.charset.name
	return f, nil
}

// Close releases the file.
func (f *File) Close() error { return f.release() }

// Lines starts a pass over the text.
func (f *File) Lines(ctx context.Context) (*Lines, error) {
	text, err := f.text(ctx)
	if err != nil {
		return nil, err
	}
	return newLines(text), nil
}

func (f *File) text(ctx context.Context) (io.Reader, error) {
	content, err := f.content(ctx)
	if err != nil {
		return nil, err
	}
	return f.charset.decode(content)
}

const (
	gzipMagic  = "\x1f\x8b"
	bufferSize = 64 << 10
)

// content starts a pass over the bytes, decompressed but not decoded.
func (f *File) content(ctx context.Context) (*bufio.Reader, error) {
	var content io.Reader = &pass{ctx: ctx, file: f}
	if f.Gzip {
		inflated, err := gzip.NewReader(bufio.NewReaderSize(content, bufferSize))
		if err != nil {
			return nil, damagedGzip(err)
		}
		content = gzipReader{inflated}
	}
	return bufio.NewReaderSize(content, bufferSize), nil
}

// pass reads the stored bytes from the start, reports progress, and stops when its context ends.
type pass struct {
	ctx  context.Context
	file *File
	done int64
}

func (p *pass) Read(buffer []byte) (int, error) {
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := p.file.stored.ReadAt(buffer, p.done)
	p.done += int64(n)
	if p.file.progress != nil {
		p.file.progress(p.done, p.file.stored.Size())
	}
	return n, err
}

// gzipReader says that its errors come from gzip.
type gzipReader struct{ inflated io.Reader }

func (r gzipReader) Read(buffer []byte) (int, error) {
	n, err := r.inflated.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedGzip(err)
	}
	return n, err
}

func damagedGzip(err error) error {
	return fmt.Errorf("the gzip data is damaged or cut short: %w", err)
}
