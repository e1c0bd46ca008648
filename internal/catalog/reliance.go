package catalog

import (
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

// Reliance is what some work learned from Routines that a host can change without starting
// an epoch: it can add a function under a name that is in use, or change a setting.
type Reliance struct {
	calls []reliedCall
	// settings is nil unless they matter.
	settings *sqlite.Settings
}

type reliedCall struct {
	Call
	overloads int
}

// Watch runs work, and returns what it relied on.
func (r *Routines) Watch(work func() error) (Reliance, error) {
	defer func(outer *Reliance) { r.reliance = outer }(r.reliance)
	r.reliance = new(Reliance)
	err := work()
	return *r.reliance, err
}

// Holds reports whether all is as it was. That costs nothing unless the work met a function or left an expression to SQLite.
func (r *Routines) Holds(reliance *Reliance) bool {
	for _, call := range reliance.calls {
		if r.conn.Overloads(call.Name, call.Arity) != call.overloads {
			return false
		}
	}
	return reliance.settings == nil || *reliance.settings == r.conn.Settings()
}

func (r *Reliance) has(call Call) bool {
	return r != nil && slices.ContainsFunc(r.calls, func(c reliedCall) bool { return c.Call == call })
}

func (r *Reliance) add(call Call, overloads int) {
	if r != nil {
		r.calls = append(r.calls, reliedCall{Call{strings.Clone(call.Name), call.Arity}, overloads})
	}
}
