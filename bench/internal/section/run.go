// Package section holds the parts of the benchmark, one to a file.
package section

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/report"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// A Section is a part of the benchmark that can run alone.
type Section struct {
	Name    string
	About   string
	measure func(*Run, *report.Report) error
}

// All lists the sections in the order of the page.
var All = []Section{
	{"kernel", "the kernel against JavaEWAH, Lucene and reading its inputs", kernel},
	{"sql", "threshold_count, warm, against JavaEWAH and Lucene", warmSQL},
	{"census", "threshold_count, warm and with unseen predicates, against SQLite and DuckDB", census},
	{"process", "a new sqlite3 process that runs one query", newProcess},
	{"rows", "the cost of a result row", resultRows},
	{"portable", "the AVX2 and pure Go kernels", portable},
	{"auto", "the planner against the named algorithms", auto},
	{"build", "building the census index, against B-trees", build},
	{"insert", "inserting into the indexed census table", insert},
	{"pending", "queries with 1% of the rows pending", pending},
	{"scale", "2 and 20 million rows", scale},
	{"many", "100,000 and 1,000,000 sparse bitmaps", many},
	{"symmetric", "the other symmetric functions, against threshold", symmetric},
	{"ranking", "range predicates and a top ten, against plain SQL", ranking},
	{"similar", "the ten most similar users, against a self-join", similarUsers},
	{"fuzzy", "fuzzy, against a scan", fuzzy},
	{"limits", "where the index does not help", limits},
}

// Options are the settings of a run.
type Options struct {
	Seed      uint64
	Sources   workload.Sources
	Cache     cache.Folder
	Root      string // the product's source, from which the extension and the command are built
	Jars      string
	Workloads string // only workloads whose name holds this
	Peers     bool
	Quick     bool
}

// A Run is what sections share, so that each data set is read and each peer is timed once.
type Run struct {
	Options
	data      map[string]*workload.Data
	drawn     map[string]*workload.Workload
	peerTimes map[[2]string]measure.Seconds // by peer and workload
	versions  map[string]string             // by peer
	libraries map[string]*lister

	scratch     string      // the run's folder
	temporaries int         // how many files sections have asked for
	open        []io.Closer // closed when the section ends
}

// Start starts a run, which the caller must Close.
func Start(options Options) (*Run, error) {
	scratch, err := options.Cache.Scratch()
	return &Run{
		Options:   options,
		data:      map[string]*workload.Data{},
		drawn:     map[string]*workload.Workload{},
		peerTimes: map[[2]string]measure.Seconds{},
		versions:  map[string]string{},
		libraries: map[string]*lister{},
		scratch:   scratch,
	}, err
}

// Close ends the libraries and removes the run's files.
func (r *Run) Close() (err error) {
	for _, library := range r.libraries {
		err = errors.Join(err, library.Close())
	}
	return errors.Join(err, r.RemoveFiles())
}

// RemoveFiles may be called while a section runs, by a process that is about to exit.
func (r *Run) RemoveFiles() error { return os.RemoveAll(r.scratch) }

// Measure runs one section.
func (r *Run) Measure(section Section) (*report.Report, error) {
	out := &report.Report{Section: section.Name}
	if err := errors.Join(section.measure(r, out), r.release()); err != nil {
		return nil, fmt.Errorf("section %s: %w", section.Name, err)
	}
	return out, nil
}

// release closes all that the running section has opened.
func (r *Run) release() (err error) {
	for _, resource := range slices.Backward(r.open) {
		err = errors.Join(err, resource.Close())
	}
	r.open = nil
	return err
}

func (r *Run) closeLater(resource io.Closer) { r.open = append(r.open, resource) }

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
	if r.drawn[spec.Name] == nil {
		data, err := r.load(spec.DataSet)
		if err != nil {
			return nil, err
		}
		if r.drawn[spec.Name], err = spec.Draw(data, r.Seed); err != nil {
			return nil, err
		}
	}
	return r.drawn[spec.Name], nil
}

// workloads returns those of the specs that the options choose.
func (r *Run) workloads(specs []workload.Spec) ([]*workload.Workload, error) {
	var chosen []*workload.Workload
	var names []string
	for _, spec := range specs {
		names = append(names, spec.Name)
		if strings.Contains(spec.Name, r.Workloads) {
			w, err := r.draw(spec)
			if err != nil {
				return nil, err
			}
			chosen = append(chosen, w)
		}
	}
	if chosen == nil {
		return nil, fmt.Errorf("-workloads %q matches none of %s", r.Workloads, strings.Join(names, ", "))
	}
	return chosen, nil
}

// time times warm entrants by turns.
func (r *Run) time(name string, entrants ...measure.Entrant) ([]measure.Seconds, error) {
	runtime.GC() // The set-up's garbage is not the product's.
	return measure.Together(name, r.effort(100*time.Millisecond, 400*time.Millisecond), entrants...)
}

func (r *Run) effort(warm, run time.Duration) measure.Effort {
	if r.Quick {
		return measure.Effort{Warm: warm / 4, Run: run / 4, Passes: 1}
	}
	return measure.Effort{Warm: warm, Run: run, Passes: 3}
}

// trials is how often work that cannot be warm is repeated.
func (r *Run) trials() int { return r.effort(0, 0).Passes }

// each maps a list.
func each[T, U any](list []T, f func(T) U) []U {
	mapped := make([]U, len(list))
	for i, item := range list {
		mapped[i] = f(item)
	}
	return mapped
}

// indexedCensus opens the indexed census for queries.
func (r *Run) indexedCensus() (*workload.Data, database.DB, error) {
	d, err := r.load(workload.Census)
	if err != nil {
		return nil, database.DB{}, err
	}
	db, err := r.reader(r.indexedFile, d)
	return d, db, err
}
