package catalog

import (
	"fmt"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Call is a function's name, in lower case, with a number of arguments.
type Call struct {
	Name  string
	Arity int
}

// Function is what holds for every scalar function that a call could mean.
type Function struct {
	// Found tells that there is one.
	Found                             bool
	Builtin, Deterministic, Innocuous bool
	// DirectOnly is set if it holds for any of them.
	DirectOnly bool
	// Ours tells that the call can only mean the extension's own function.
	Ours bool
	// Withheld tells that the connection's authorizer denies or ignores the call.
	Withheld bool
	// Overloads changes when the host adds a function that the call could mean.
	Overloads int
}

// Routines knows a connection's functions and collations. It holds for one epoch.
type Routines struct {
	conn      *sqlite.Conn
	functions map[Call]Function
	genuine   map[value.Collation]bool
	// reliance is that of the Watch that is under way, or nil.
	reliance *Reliance
}

// NewRoutines returns the routines of a connection, which it reads on first use.
func NewRoutines(conn *sqlite.Conn) *Routines {
	return &Routines{conn: conn, functions: map[Call]Function{}, genuine: map[value.Collation]bool{}}
}

// Function describes a call.
func (r *Routines) Function(call Call) (Function, error) {
	f, known := r.functions[call]
	if known && (r.isFixed(f) || r.reliance.has(call)) {
		return f, nil
	}
	overloads := r.conn.Overloads(call.Name, call.Arity)
	if known && overloads != f.Overloads {
		r.conn.ForgetStatements() // SQLite lets them go on calling the function that they were compiled with.
	}
	if !known || overloads != f.Overloads {
		var err error
		f, err = r.describe(call)
		if err != nil || !f.Found {
			return f, err
		}
		f.Overloads = overloads
		call.Name = strings.Clone(call.Name)
		r.functions[call] = f
	}
	if !r.isFixed(f) {
		r.reliance.add(call, overloads)
	}
	return f, nil
}

// isFixed reports whether a call keeps its meaning until the epoch ends. SQLite
// prefers no function to one that has the call's arity and the database's encoding.
func (r *Routines) isFixed(f Function) bool { return f.Ours && !r.conn.IsUTF16() }

// The columns of PRAGMA function_list.
const (
	listedName = iota
	listedBuiltin
	listedType
	_
	listedArity
	listedFlags
)

func (r *Routines) describe(call Call) (Function, error) {
	f := Function{Builtin: true, Deterministic: true, Innocuous: true}
	ofSameArity := 0
	err := r.conn.Each("PRAGMA function_list", nil, func(row []value.Value) error {
		arity := int(row[listedArity].Int())
		if !sqltext.SameName(row[listedName].Text(), call.Name) || row[listedType].Text() != "s" || arity >= 0 && arity != call.Arity {
			return nil
		}
		if arity == call.Arity {
			ofSameArity++
		}
		flags := sqlite.FunctionFlags(row[listedFlags].Int())
		f.Found = true
		f.Builtin = f.Builtin && row[listedBuiltin].Int() != 0
		f.Deterministic = f.Deterministic && flags&sqlite.Deterministic != 0
		f.Innocuous = f.Innocuous && flags&sqlite.Innocuous != 0
		f.DirectOnly = f.DirectOnly || flags&sqlite.DirectOnly != 0
		return nil
	})
	if err != nil || !f.Found {
		return f, err
	}
	f.Ours = ofSameArity == 1 && r.conn.Provides(call.Name, call.Arity)
	// The check would run a function that has no arguments, which must then have no effects.
	if call.Arity > 0 || f.Builtin || f.Deterministic {
		err = CheckCallable(r.conn, call)
	}
	f.Withheld = sqlite.IsWithheld(err)
	if f.Withheld {
		return f, nil
	}
	return f, err
}

// Settings returns, as text, the connection's settings on which the value of an expression can depend.
func (r *Routines) Settings() string {
	settings := r.conn.Settings()
	if r.reliance != nil {
		r.reliance.settings = &settings
	}
	return fmt.Sprint(settings)
}
