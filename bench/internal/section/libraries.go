package section

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/peer"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// peerTime returns a peer's time on a workload, if this run has measured it.
func (r *Run) peerTime(name string, w *workload.Workload) measure.Seconds {
	return cmp.Or(r.peerTimes[[2]string{name, w.Name}], unmeasured)
}

// title returns a peer's name, with its version once it has run.
func (r *Run) title(name string) string { return cmp.Or(r.versions[name], name) }

// timePeer records a peer's time on a workload, unless that is known.
func (r *Run) timePeer(name string, w *workload.Workload, work func() (measure.Seconds, error)) error {
	key := [2]string{name, w.Name}
	if _, known := r.peerTimes[key]; known {
		return nil
	}
	mean, err := work()
	if err != nil {
		return fmt.Errorf("%s on %s: %w", name, w.Name, err)
	}
	r.peerTimes[key] = mean
	return nil
}

// startLibraries starts the libraries for the rest of the run, so that the JIT compiler's work is kept.
func (r *Run) startLibraries(w *workload.Workload) error {
	for _, name := range []string{peer.JavaEWAH, peer.Lucene} {
		if !r.Peers || r.libraries[name] != nil {
			continue
		}
		process, err := peer.StartLibrary(name, r.Jars, r.Cache)
		if err != nil {
			return err
		}
		r.libraries[name] = &lister{Peer: process}
		if err := r.libraries[name].load(r, w.Data); err != nil {
			return err
		}
		r.versions[name] = r.libraries[name].version
	}
	return nil
}

// bestLibrary times each library on a workload, once in a run, and names the faster.
func (r *Run) bestLibrary(w *workload.Workload) (string, error) {
	for _, name := range slices.Sorted(maps.Keys(r.libraries)) {
		err := r.timePeer(name, w, func() (measure.Seconds, error) {
			pass, err := r.libraries[name].counting(r, w)
			if err != nil {
				return 0, err
			}
			// The warm-up is long for the sake of the JIT compiler.
			return pass.Time(name, w.Counts, r.effort(700*time.Millisecond, 300*time.Millisecond))
		})
		if err != nil {
			return "", err
		}
	}
	if r.peerTime(peer.Lucene, w) < r.peerTime(peer.JavaEWAH, w) {
		return peer.Lucene, nil
	}
	return peer.JavaEWAH, nil
}

// timeBesideLibrary times the entrants by turns with the workload's best library.
func (r *Run) timeBesideLibrary(w *workload.Workload, entrants ...measure.Entrant) (measure.Seconds, []measure.Seconds, error) {
	return r.timeBeside(w, entrants, func() (measure.Pass, error) {
		name, err := r.bestLibrary(w)
		if err != nil {
			return nil, err
		}
		pass, err := r.libraries[name].counting(r, w)
		if err != nil {
			return nil, fmt.Errorf("%s on %s: %w", name, w.Name, err)
		}
		return pass, nil
	})
}

// timeBeside times the entrants by turns with a peer's pass, if the run has peers.
func (r *Run) timeBeside(w *workload.Workload, entrants []measure.Entrant, prepare func() (measure.Pass, error)) (rival measure.Seconds, times []measure.Seconds, err error) {
	if !r.Peers {
		times, err = r.time(w.Name, entrants...)
		return unmeasured, times, err
	}
	pass, err := prepare()
	if err != nil {
		return 0, nil, err
	}
	if times, err = r.time(w.Name, append(entrants, pass.Wanting(w.Counts))...); err != nil {
		return 0, nil, err
	}
	return times[len(entrants)], times[:len(entrants)], nil
}

// A lister is a peer that takes its data as lists of ids.
type lister struct {
	peer.Peer
	loaded  *workload.Data
	version string
}

func (l *lister) load(r *Run, d *workload.Data) error {
	if l.loaded == d {
		return nil
	}
	path, err := peer.Postings(d, r.Cache)
	if err != nil {
		return err
	}
	if l.version, err = l.Load(path); err == nil {
		l.loaded = d
	}
	return err
}

// counting checks the rows that the peer finds, and returns the pass that counts them.
func (l *lister) counting(r *Run, w *workload.Workload) (measure.Pass, error) {
	if err := l.load(r, w.Data); err != nil {
		return nil, err
	}
	return l.Checked(peer.LibraryQueries("digest", w), w.Digests, peer.LibraryQueries("count", w))
}
