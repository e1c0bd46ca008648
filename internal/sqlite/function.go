package sqlite

// #include "bridge.h"
import "C"

import (
	"runtime/cgo"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// FunctionFlags are SQLite's flags of a function, as PRAGMA function_list shows them.
type FunctionFlags int

// The flags that the extension sets or reads.
const (
	Deterministic FunctionFlags = C.SQLITE_DETERMINISTIC
	DirectOnly    FunctionFlags = C.SQLITE_DIRECTONLY
	Innocuous     FunctionFlags = C.SQLITE_INNOCUOUS
)

// AnyArity is the arity of a function that takes any number of arguments.
const AnyArity = -1

// Function is an SQL function with either Scalar or Aggregate set.
// The bridge puts the function's name in front of its errors.
type Function struct {
	Name      string
	Arity     int
	Flags     FunctionFlags
	Scalar    func(Args) (value.Value, error)
	Aggregate func() Aggregator
}

// Aggregator is the state of an aggregate over one group. SQLite refuses it as a window function.
type Aggregator interface {
	Step(Args) error
	Result(*Conn) (value.Value, error)
}

// CreateFunctions defines functions, which SQLite gets once the installer returns. Connections may share them.
func (c *Conn) CreateFunctions(functions ...Function) error {
	for i := range functions {
		if err := c.define(&definition{function: &functions[i]}); err != nil {
			return err
		}
	}
	return nil
}

//export quorumCall
func quorumCall(binding *C.quorum_binding, context *C.sqlite3_context, raw *C.quorum_args,
	state *C.uintptr_t, number *C.quorum_cell,
) {
	c := connOf(binding)
	f := c.definitions[binding.index].function
	c.respond(f, context, number, func() (value.Value, error) {
		args := Args{Conn: c, raw: raw}
		if state == nil {
			return c.callScalar(f, context, args)
		}
		if *state == 0 {
			*state = C.uintptr_t(cgo.NewHandle(f.Aggregate()))
		}
		return value.Null(), cgo.Handle(*state).Value().(Aggregator).Step(args)
	})
}

func (c *Conn) callScalar(f *Function, context *C.sqlite3_context, args Args) (value.Value, error) {
	defer func(outer *C.sqlite3_context) { c.caller = outer }(c.caller)
	c.caller = context
	if f.Flags&DirectOnly != 0 {
		c.caller = nil // It may change the schema, which a pin that is kept would block.
	}
	return f.Scalar(args)
}

//export quorumFinish
func quorumFinish(binding *C.quorum_binding, context *C.sqlite3_context, state C.uintptr_t, number *C.quorum_cell) {
	c := connOf(binding)
	f := c.definitions[binding.index].function
	c.respond(f, context, number, func() (value.Value, error) {
		if state == 0 {
			return f.Aggregate().Result(c)
		}
		defer cgo.Handle(state).Delete()
		return cgo.Handle(state).Value().(Aggregator).Result(c)
	})
}

// respond gives SQLite the outcome of compute. A number goes through a cell, which saves a call into C.
func (c *Conn) respond(f *Function, context *C.sqlite3_context, number *C.quorum_cell,
	compute func() (value.Value, error),
) {
	var result value.Value
	err := contain(func() (err error) {
		result, err = compute()
		return err
	})
	switch {
	case err != nil:
		message := f.Name + ": " + err.Error()
		C.q_result_error(c.api, context, cBytes(message), C.int(len(message)))
		C.q_result_error_code(c.api, context, C.int(CodeOf(err)))
	case result.Type() >= value.TypeText:
		C.quorum_result(c.api, context, kindOf(result), 0, cBytes(result.Text()), C.size_t(len(result.Text())))
	default:
		number.kind, number.bits = kindOf(result), C.sqlite3_int64(result.Int())
	}
}
