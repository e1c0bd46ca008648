// Package criteria turns what a call asks for into sets of rows, one for each criterion.
//
// There are three sources of criteria: Predicates, a Comparison with prototypes, and the q-grams of a Spelling.
// Each is compiled once and never changes afterwards. Each gets its sets by the one rule in gather.go:
// from the index where it can, and else from a scan.
package criteria

import (
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bitmapindex"
	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/rowsource"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
)

// Env is what criteria need of their connection. It holds until the schema main changes,
// which is also the case when a function or collation is replaced, or an authorizer is set.
type Env struct {
	conn        *sqlite.Conn
	values      *rowsource.Values
	interrupted func() error
	routines    *catalog.Routines
	// scope keeps what the connection's own functions computed apart in the shared cache.
	scope bitmapindex.Token

	// spent is the work since spend last looked for an interrupt.
	spent int
	// spare has the room that the last comparison needed. It is nil while a comparison uses it.
	spare *termList
	// filledMemos are the termMemos that hold a term, and rememberedTerms is the sum of their sizes.
	filledMemos     []*termMemos
	rememberedTerms int
	// losses is the time that searches lost for want of matrices.
	losses map[account]time.Duration
}

// NewEnv returns the environment of a connection.
func NewEnv(conn *sqlite.Conn, values *rowsource.Values) *Env {
	return &Env{
		conn:        conn,
		values:      values,
		interrupted: conn.Interrupted,
		routines:    catalog.NewRoutines(conn),
		scope:       bitmapindex.NewToken(),
	}
}

// Routines returns the connection's functions and collations.
func (e *Env) Routines() *catalog.Routines { return e.routines }

// Work is counted in bytes of text that were read.
const (
	workPerPoll = 64 << 10
	// workPerStep stands for one criterion, value or row that is at hand.
	workPerStep = workPerPoll / 1024
	// workPerLookUp stands for a look-up that misses the cache, which may read a whole column.
	workPerLookUp = workPerPoll / 16
)

// spend counts work, and now and then looks for an interrupt.
func (e *Env) spend(work int) error {
	e.spent += work
	if e.spent < workPerPoll {
		return nil
	}
	e.spent = 0
	return e.interrupted()
}
