package section

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
)

// noWaiting keeps the disk's speed, which is not what is compared, out of a write's time.
const noWaiting = "PRAGMA synchronous = off"

// tuned are the settings that suit SQLite's own scans and sorts best.
var tuned = []string{noWaiting, "PRAGMA cache_size = -1000000", "PRAGMA temp_store = memory", fmt.Sprint("PRAGMA threads = ", runtime.NumCPU())}

// oneThread puts the extension on a par with peers that use one.
const oneThread = "SELECT quorum_config('threads', 1)"

// start starts a program on some files. The caller closes it.
func (r *Run) start(name string, install program.Installer, environment []string, load ...made) *program.Program {
	command, err := install(r.Cache)
	err = cmp.Or(err, cmp.Or(each(load, func(m made) error { return m.err })...))
	if err != nil {
		return program.Failed(name, err)
	}
	if environment != nil {
		command.Env = append(os.Environ(), environment...)
	}
	return program.Start(name, command, each(load, func(m made) string { return m.path })...)
}

// keep ends a program with the scope.
func (r *Run) keep(p *program.Program) *program.Program {
	r.cleanups = append(r.cleanups, p.Close)
	return p
}

// peer starts a peer that lasts for the scope.
func (r *Run) peer(name string, install program.Installer, load ...made) *program.Program {
	return r.keep(r.start(name, install, nil, load...))
}

// host starts SQLite on a file and runs some settings. The caller closes it.
func (r *Run) host(name string, library, file made, settings ...string) *program.Program {
	return configure(r.start(name, program.Host, nil, made{path: name}, file, library), settings...)
}

// configure runs some statements, and returns a failed program in place of the host if one fails.
func configure(db *program.Program, statements ...string) *program.Program {
	if db.Err() != nil {
		return db
	}
	if err := db.Do(statements...); err != nil {
		return program.Failed("setting up", errors.Join(err, db.Close()))
	}
	return db
}

// open starts a tuned SQLite with the extension, for the scope.
func (r *Run) open(name string, file made, settings ...string) *program.Program {
	return r.openWith(name, r.extension(), file, settings...)
}

func (r *Run) openWith(name string, library, file made, settings ...string) *program.Program {
	return r.keep(configure(r.host(name, library, file, tuned...), settings...))
}

// cold returns the pass that gives its next query to a new process with SQLite's
// default settings. Opening the file and loading the extension are in the time.
func (r *Run) cold(file made, queries []program.Query) measure.Pass {
	library := r.extension()
	passes := 0
	return func() (measure.Seconds, error) {
		db := r.host("cold", library, file)
		times, err := db.Run(queries[passes%len(queries)].OnFreshConnection())
		passes++
		return measure.Mean(times), errors.Join(err, db.Close())
	}
}

// version returns a program's name and version, for a table's header.
func version(p *program.Program) string { return cmp.Or(p.Version, p.Name) }
