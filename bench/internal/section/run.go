// Package section holds the parts of the benchmark, one to a file.
//
// Sections share files, but no process: each starts its own, so that none
// finds a cache that another has filled.
package section

import (
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// A Section is a part of the benchmark that can run alone.
type Section struct {
	Name    string
	About   string
	measure func(*Run) error
}

// All lists the sections in the order of the page.
var All = []Section{
	{"wishes", "a top ten with new ranges, against the scan and DuckDB", wishes},
	{"ids", "sparse and text ids, against dense ones", ids},
	{"search", "filters, tie-breaks and facets", search},
	{"peers", "count and top ten on nine workloads, against the strongest peers", peers},
	{"kernels", "the pure Go kernel, against the processor's best", kernels},
	{"auto", "the planner, against the named algorithms", auto},
	{"connection", "a connection that runs one query", connection},
	{"nearest", "the ten nearest users and items, against scipy", nearest},
	{"neighbours", "every row's ten nearest in one statement, against a compiled loop", neighbours},
	{"fuzzy", "fuzzy, against a Levenshtein automaton", fuzzy},
	{"recommend", "the quality of the guide's two recipes, against the most popular items", recommend},
	{"build", "building the census index, against B-trees and the first release", build},
	{"insert", "inserting into the indexed census, against no index and the first release", insert},
	{"writes", "a query after each write", writes},
	{"optimize", "1,000 rounds of writes and 'optimize'", optimize},
	{"scale", "2 and 20 million rows, with integer and text keys", scale},
	{"release", "the nine workloads and the demo, against the first release", release},
	{"limits", "where the index does not help", limits},
}

// Options are the settings of a run.
type Options struct {
	Seed      uint64
	Sources   workload.Sources
	Cache     cache.Folder
	Root      string // the product's source, from which the extension and the command are built
	Library   string // if set, the extension to time in place of one built from Root
	Workloads string // only workloads whose name holds this
	Quick     bool
}

// quickShrink is how many times smaller a quick trial's tables are.
const quickShrink = 40

// A Run is what sections share.
type Run struct {
	Options
	data    map[string]*workload.Data
	made    map[string]made // by name: the files that last for the run
	scratch string          // the run's folder

	out         *report.Report // the running section's
	temporaries int            // how many files sections have asked for
	cleanups    []func() error // called, the last first, when the section ends
}

// Start starts a run, which the caller must Close.
func Start(options Options) (*Run, error) {
	options.Sources.Shrink = 1
	if options.Quick {
		options.Sources.Shrink = quickShrink
	}
	scratch, err := options.Cache.Scratch()
	return &Run{Options: options, data: map[string]*workload.Data{}, made: map[string]made{}, scratch: scratch}, err
}

// Close removes the run's files. A process that is about to exit may call it while a section runs.
func (r *Run) Close() error { return os.RemoveAll(r.scratch) }

// Measure runs one section. The report holds any failure.
func (r *Run) Measure(section Section) *report.Report {
	r.out = &report.Report{Section: section.Name}
	defer r.scope()()
	if err := section.measure(r); err != nil {
		r.out.Abort(err)
	}
	return r.out
}

// scope returns the function that ends the programs and removes the temporary files that are made from now on.
func (r *Run) scope() func() {
	kept := len(r.cleanups)
	return func() {
		for _, cleanup := range slices.Backward(r.cleanups[kept:]) {
			r.out.Fail(cleanup())
		}
		r.cleanups = r.cleanups[:kept]
	}
}

// shrunk returns a size, or less of it in a quick trial.
func (r *Run) shrunk(size int) int { return size / r.Sources.Shrink }

// trials is how often work that takes seconds is repeated.
func (r *Run) trials() int {
	if r.Quick {
		return 1
	}
	return 3
}

// turns times passes by turns. One that fails is reported, and its time is measure.Failed.
func (r *Run) turns(effort measure.Effort, passes ...measure.Pass) []measure.Seconds {
	debug.FreeOSMemory() // This process should be idle while the others are timed.
	times, err := measure.ByTurns(effort, passes...)
	r.out.Fail(err)
	return times
}

// warm times passes that repeat their queries.
func (r *Run) warm(passes ...measure.Pass) []measure.Seconds {
	effort := measure.Effort{WarmUps: 1, Rounds: 7, Turn: 20 * time.Millisecond, Enough: 600 * time.Millisecond}
	if r.Quick {
		effort.Rounds, effort.Turn = 1, 0
	}
	return r.turns(effort, passes...)
}

// once times one run of each query, and gives measure.Failed for all if any fails.
func (r *Run) once(p *program.Program, queries ...program.Query) []measure.Seconds {
	times, err := p.Run(queries...)
	if err != nil {
		r.out.Fail(err)
		return slices.Repeat([]measure.Seconds{measure.Failed}, len(queries))
	}
	return times
}

// figure returns a number, or NaN after reporting the error.
func (r *Run) figure(number int64, err error) float64 {
	if err != nil {
		r.out.Fail(err)
		return math.NaN()
	}
	return float64(number)
}

func (r *Run) load(name string) (*workload.Data, error) {
	if r.data[name] == nil {
		data, err := r.Sources.Load(name)
		if err != nil {
			return nil, err
		}
		r.data[name] = data
	}
	return r.data[name], nil
}

func (r *Run) draw(spec workload.Spec) (*workload.Workload, error) {
	data, err := r.load(spec.DataSet)
	if err != nil {
		return nil, err
	}
	return spec.Draw(data, r.Seed)
}

// workloads returns those of the nine that the options choose.
func (r *Run) workloads() ([]*workload.Workload, error) {
	var chosen []*workload.Workload
	var names []string
	for _, spec := range workload.Specs {
		names = append(names, spec.Name)
		if !strings.Contains(spec.Name, r.Workloads) {
			continue
		}
		w, err := r.draw(spec)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, w)
	}
	if chosen == nil {
		return nil, fmt.Errorf("-workloads %q matches none of %s", r.Workloads, strings.Join(names, ", "))
	}
	return chosen, nil
}

// each maps a list.
func each[T, U any](list []T, f func(T) U) []U {
	mapped := make([]U, len(list))
	for i, item := range list {
		mapped[i] = f(item)
	}
	return mapped
}

// row writes a label and times as a table's cells.
func row(label string, times ...measure.Seconds) []string {
	return append([]string{label}, each(times, report.Time)...)
}
