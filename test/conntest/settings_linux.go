package conntest

// #include "library_linux.h"
// extern int runAuthorizer(uintptr_t, int, char *, char *, char *, char *);
// extern int runCollation(uintptr_t, int, char *, int, char *);
import "C"

import (
	"runtime/cgo"
	"unsafe"
)

// What an authorizer is asked.
const (
	actionInsert   = 18
	actionPragma   = 19
	actionRead     = 20
	actionFunction = 31
)

// verdict is what an authorizer answers.
type verdict int

const (
	allow verdict = iota
	deny
	ignore
)

// authorizer gets a table and a column, a pragma and its argument, or "" and a function.
type authorizer func(action int, first, second string) verdict

func (c *conn) handleOf(callback any) C.uintptr_t { return C.uintptr_t(cgo.NewHandle(callback)) }

// setAuthorizer takes nil for none.
func (c *conn) setAuthorizer(decide authorizer) {
	if decide == nil {
		C.call_set_authorizer(c.library, c.db, nil, 0)
		return
	}
	C.call_set_authorizer(c.library, c.db, C.runAuthorizer, c.handleOf(installedAuthorizer{decide: decide}))
}

// setAuthorizerOutsideTriggers allows all that a trigger does.
func (c *conn) setAuthorizerOutsideTriggers(decide authorizer) {
	C.call_set_authorizer(c.library, c.db, C.runAuthorizer, c.handleOf(installedAuthorizer{decide, true}))
}

type installedAuthorizer struct {
	decide         authorizer
	sparesTriggers bool
}

//export runAuthorizer
func runAuthorizer(handle C.uintptr_t, action C.int, first, second, schema, trigger *C.char) C.int { //nolint:revive // cgo needs the names.
	installed := cgo.Handle(handle).Value().(installedAuthorizer)
	if installed.sparesTriggers && trigger != nil {
		return C.int(allow)
	}
	return C.int(installed.decide(int(action), C.GoString(first), C.GoString(second)))
}

// The flags of a function.
const (
	utf8          = 1
	utf16LE       = 2
	deterministic = 0x800
)

// define adds a function of its first argument, as text.
func (c *conn) define(name string, arity, flags int, compute func(string) string) {
	c.Helper()
	c.must(c.errorOf(C.call_create_function(c.library, c.db, c.cString(name), C.int(arity), C.int(flags),
		c.handleOf(compute), C.function_callback(c.library), nil, nil)))
}

func (c *conn) undefine(name string, arity int) {
	c.Helper()
	c.must(c.errorOf(C.call_create_function(c.library, c.db, c.cString(name), C.int(arity), utf8, 0, nil, nil, nil)))
}

//export runFunction
func runFunction(library C.int, context unsafe.Pointer, count C.int, values *unsafe.Pointer) {
	const transient = -1
	var argument string
	if count > 0 {
		argument = C.GoString(C.call_value_text(library, *values))
	}
	result := C.CString(cgo.Handle(C.call_user_data(library, context)).Value().(func(string) string)(argument))
	defer C.free(unsafe.Pointer(result))
	C.call_result_text(library, context, result, -1, transient)
}

func (c *conn) collate(name string, compare func(a, b string) int) {
	c.Helper()
	c.must(c.errorOf(C.call_create_collation(c.library, c.db, c.cString(name), utf8, c.handleOf(compare), C.runCollation)))
}

//export runCollation
func runCollation(handle C.uintptr_t, sizeOfA C.int, a *C.char, sizeOfB C.int, b *C.char) C.int {
	return C.int(cgo.Handle(handle).Value().(func(a, b string) int)(C.GoStringN(a, sizeOfA), C.GoStringN(b, sizeOfB)))
}

// The limits of a connection.
const (
	limitLength      = 0
	limitLikePattern = 8
)

func (c *conn) setLimit(limit, most int) { C.call_limit(c.library, c.db, C.int(limit), C.int(most)) }

func (c *conn) interrupt() { C.call_interrupt(c.library, c.db) }

// setRealDigits works on the linked SQLite only.
func (c *conn) setRealDigits(digits int) { c.must(c.errorOf(C.set_real_digits(c.db, C.int(digits)))) }

func (c *conn) dropModules(keep ...string) {
	names := make([]*C.char, len(keep)+1)
	for i, name := range keep {
		names[i] = c.cString(name)
	}
	c.must(c.errorOf(C.call_drop_modules(c.library, c.db, &names[0])))
}

// deserialize replaces a schema by a copy of another connection's main.
func (c *conn) deserialize(schema string, from *conn) {
	c.Helper()
	const freeOnCloseAndResize = 3
	var size C.longlong
	image := C.call_serialize(from.library, from.db, c.cString("main"), &size, 0)
	c.must(c.errorOf(C.call_deserialize(c.library, c.db, c.cString(schema), image, size, size, freeOnCloseAndResize)))
}
