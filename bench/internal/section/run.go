// Package section holds the parts of the benchmark, one to a file.
package section

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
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
	{"portable", "the AVX2 and pure Go kernels", portable},
}

// Options are the settings of a run.
type Options struct {
	Seed      uint64
	Sources   workload.Sources
	Cache     cache.Folder
	Dist      string // the folder that holds the loadable extension and the command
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

	scratch string      // the running section's folder
	open    []io.Closer // closed when the section ends
}

// NewRun starts a run.
func NewRun(options Options) *Run {
	return &Run{
		Options:   options,
		data:      map[string]*workload.Data{},
		drawn:     map[string]*workload.Workload{},
		peerTimes: map[[2]string]measure.Seconds{},
		versions:  map[string]string{},
	}
}

// Measure runs one section.
func (r *Run) Measure(section Section) (*report.Report, error) {
	var err error
	if r.scratch, err = r.Cache.Scratch(); err != nil {
		return nil, err
	}
	out := &report.Report{Section: section.Name}
	err = section.measure(r, out)
	for _, resource := range slices.Backward(r.open) {
		err = errors.Join(err, resource.Close())
	}
	r.open = nil
	if err = errors.Join(err, os.RemoveAll(r.scratch)); err != nil {
		return nil, fmt.Errorf("section %s: %w", section.Name, err)
	}
	return out, nil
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

// unmeasured is the time of a peer that was left out. It spreads to every ratio made from it.
var unmeasured = measure.Seconds(math.NaN())

func ratio[T measure.Seconds | int64](a, b T) float64 { return float64(a) / float64(b) }

// ratios holds one ratio for each workload. Its figures are NaN if it is empty.
type ratios []float64

func (r ratios) mean() float64 { return measure.GeometricMean(r) }

func (r ratios) least() float64 {
	if len(r) == 0 {
		return math.NaN()
	}
	return slices.Min(r)
}

func (r ratios) most() float64 {
	if len(r) == 0 {
		return math.NaN()
	}
	return slices.Max(r)
}
