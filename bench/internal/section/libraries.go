package section

import (
	"cmp"
	"fmt"
	"time"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/measure"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/peer"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// peerTime returns a peer's time on a workload, if this run has measured it.
func (r *Run) peerTime(name string, w *workload.Workload) measure.Seconds {
	return cmp.Or(r.peerTimes[[2]string{name, w.Name}], unmeasured)
}

func (r *Run) bestLibrary(w *workload.Workload) measure.Seconds {
	return min(r.peerTime(peer.JavaEWAH, w), r.peerTime(peer.Lucene, w))
}

// title returns a peer's name, with its version once it has run.
func (r *Run) title(name string) string { return cmp.Or(r.versions[name], name) }

// timePeer records a peer's time on a workload, unless that is known or peers are left out.
func (r *Run) timePeer(name string, w *workload.Workload, work func() (measure.Seconds, error)) error {
	key := [2]string{name, w.Name}
	if _, known := r.peerTimes[key]; known || !r.Peers {
		return nil
	}
	mean, err := work()
	if err != nil {
		return fmt.Errorf("%s on %s: %w", name, w.Name, err)
	}
	r.peerTimes[key] = mean
	return nil
}

func (r *Run) timeLibraries(workloads []*workload.Workload) error {
	for _, name := range []string{peer.JavaEWAH, peer.Lucene} {
		var library *lister
		for _, w := range workloads {
			err := r.timePeer(name, w, func() (measure.Seconds, error) {
				if library == nil {
					process, err := peer.StartLibrary(name, r.Jars, r.Cache)
					if err != nil {
						return 0, err
					}
					r.closeLater(process)
					library = &lister{Peer: process}
				}
				pass, err := library.counting(r, w)
				if err != nil {
					return 0, err
				}
				r.versions[name] = library.version
				// The warm-up is long for the sake of the JIT compiler.
				return pass.Time(name, w.Counts, r.effort(700*time.Millisecond, 300*time.Millisecond))
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// A lister is a peer that takes its data as lists of ids.
type lister struct {
	peer.Peer
	loaded  *workload.Data
	version string
}

// counting checks the rows that the peer finds, and returns the pass that counts them.
func (l *lister) counting(r *Run, w *workload.Workload) (measure.Pass, error) {
	if l.loaded != w.Data {
		path, err := peer.Postings(w.Data, r.Cache)
		if err != nil {
			return nil, err
		}
		if l.version, err = l.Load(path); err != nil {
			return nil, err
		}
		l.loaded = w.Data
	}
	digests, err := l.Prepare(peer.LibraryQueries("digest", w))
	if err != nil {
		return nil, err
	}
	if _, err := digests.Check(w.Digests); err != nil {
		return nil, err
	}
	return l.Prepare(peer.LibraryQueries("count", w))
}
