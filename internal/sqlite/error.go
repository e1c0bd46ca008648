package sqlite

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"unsafe"
)

// The result codes that the extension raises or tells apart.
const (
	CodeError       = 1
	CodeLocked      = 6
	CodeNoMemory    = 7
	CodeInterrupt   = 9
	CodeTooBig      = 18
	CodeConstraint  = 19
	CodeAuth        = 23
	CodeCorruptVTab = 267

	CodeAbortRollback = 516
)

// Error is an error with an SQLite result code.
type Error struct {
	Code    int
	Message string
}

func (e *Error) Error() string { return e.Message }

// ResultCode returns the code with which SQLite reports e.
func (e *Error) ResultCode() int { return e.Code }

// CodeOf returns the code of the first error in err's chain that has a ResultCode method, or CodeError.
func CodeOf(err error) int {
	var coded interface{ ResultCode() int }
	if errors.As(err, &coded) {
		return coded.ResultCode()
	}
	return CodeError
}

var errNoMemory = &Error{Code: CodeNoMemory, Message: "out of memory"}

// errorOf turns the result of a call on the connection into an error.
func (c *Conn) errorOf(rc C.int) error {
	switch rc {
	case C.SQLITE_OK, C.SQLITE_ROW, C.SQLITE_DONE:
		return nil
	case C.SQLITE_NOMEM:
		return errNoMemory
	}
	if extended := C.q_extended_errcode(c.api, c.db); extended&0xff == rc&0xff {
		rc = extended
	}
	return &Error{Code: int(rc), Message: C.GoString(C.q_errmsg(c.api, c.db))}
}

// contain runs work and turns a panic into an error: none may unwind into the host.
func contain(work func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Error:
			err = cause
		default:
			err = fmt.Errorf("sqlite-quorum: internal error, please report it: %v", cause)
		}
	}()
	return work()
}

// guard runs the work of a callback that reports by result code and message.
func (c *Conn) guard(message **C.char, work func() error) C.int {
	err := contain(work)
	if err == nil {
		return C.SQLITE_OK
	}
	if message != nil && err.Error() != "" {
		C.q_free(c.api, unsafe.Pointer(*message))
		*message = c.hostString(err.Error())
	}
	return C.int(CodeOf(err))
}

// hostString copies s into memory that SQLite will free.
func (c *Conn) hostString(s string) *C.char {
	return C.quorum_string(c.api, cBytes(s), C.size_t(len(s)))
}
