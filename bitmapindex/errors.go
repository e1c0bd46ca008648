package bitmapindex

import (
	"errors"
	"fmt"
)

// ErrInexact tells that a column holds UTF-16 text that its dictionary cannot, so the table must be scanned.
var ErrInexact = errors.New("the column holds text that is not valid Unicode")

// CorruptError reports stored bytes that are damaged, or that disagree with the table.
type CorruptError struct {
	Cause string
	// Differs tells that the bytes are sound, but do not describe the table.
	Differs bool
}

// Corrupt returns a CorruptError for damaged bytes.
func Corrupt(format string, args ...any) error {
	return &CorruptError{Cause: fmt.Sprintf(format, args...)}
}

func difference(format string, args ...any) error {
	return &CorruptError{Cause: fmt.Sprintf(format, args...), Differs: true}
}

func (e *CorruptError) Error() string { return "the index is corrupt: " + e.Cause + "; run 'rebuild'" }

// ResultCode returns SQLITE_CORRUPT_VTAB.
func (*CorruptError) ResultCode() int { return 267 }

// IsCorrupt reports whether err wraps a CorruptError.
func IsCorrupt(err error) bool { return errors.As(err, new(*CorruptError)) }
