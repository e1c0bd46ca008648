package section

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/program"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// made is a file, or why it could not be made. The error is reported by whatever is timed on the file.
type made struct {
	path string
	err  error
}

// noExtension is the library of a host that runs plain SQL.
var noExtension = made{}

// firstRelease is the commit that the present source must keep up with.
const firstRelease = "a3e56bb"

// cached returns a file that lasts between runs. Nothing that the present source wrote may be in it.
func (r *Run) cached(name, recipe string, create func(path string) error) made {
	path, err := r.Cache.Get(name, recipe, create)
	return made{path, err}
}

// shared returns a file that lasts for the run, and that no section changes.
func (r *Run) shared(name string, create func(path string) error) made {
	if _, known := r.made[name]; !known {
		path := filepath.Join(r.scratch, name)
		r.made[name] = made{path, create(path)}
	}
	return r.made[name]
}

// temporary returns a new path that lasts for the scope.
func (r *Run) temporary() string {
	r.temporaries++
	path := filepath.Join(r.scratch, "temporary-"+strconv.Itoa(r.temporaries))
	r.cleanups = append(r.cleanups, func() error { return os.RemoveAll(path) })
	return path
}

// copyOf returns a copy that lasts for the scope.
func (r *Run) copyOf(original made) made {
	path := r.temporary()
	return made{path, original.copyTo(path)}
}

func (m made) copyTo(path string) error {
	if m.err != nil {
		return m.err
	}
	source, err := os.Open(m.path)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	target, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}

// extension builds the extension from the present source. It stays in dist/bench, where a profiler finds its symbols.
func (r *Run) extension() made {
	const name = "quorum.so"
	if _, known := r.made[name]; known {
		return r.made[name]
	}
	path, err := filepath.Abs(r.Library)
	if r.Library == "" {
		path, err = filepath.Abs(filepath.Join(r.Root, "dist", "bench", name))
		err = errors.Join(err, buildExtension(r.Root, path))
	}
	r.made[name] = made{path, err}
	return r.made[name]
}

func buildExtension(root, path string) error {
	return child.RunIn(root, "go", "build", "-buildvcs=false", "-buildmode=c-shared", "-o", path, "./cmd/libquorum")
}

func buildCommand(root, path string) error {
	return child.RunIn(root, "go", "build", "-buildvcs=false", "-o", path, "./cmd/quorum")
}

// released returns a file, quorum.so or quorum, built from the first release in the repository's history.
func (r *Run) released(name string) made {
	folder := r.cached("release", firstRelease+runtime.Version(), func(path string) error {
		if err := child.RunIn(r.Root, "git", "archive", "--prefix=release/", "-o", path+".tar", firstRelease); err != nil {
			return fmt.Errorf("%w: the comparison needs a clone with its history", err)
		}
		if err := child.RunIn(filepath.Dir(path), "tar", "-xf", path+".tar"); err != nil {
			return err
		}
		return errors.Join(buildExtension(path, "quorum.so"), buildCommand(path, "quorum"))
	})
	return made{filepath.Join(folder.path, name), folder.err}
}

func (r *Run) releasedExtension() made { return r.released("quorum.so") }

func recipe(s workload.Schema) string { return fmt.Sprint(s.Stamp, s.Create, s.Insert, s.Finish) }

// plain returns the file of a table with no bitmap index.
func (r *Run) plain(s workload.Schema) made {
	return r.cached(s.Name+".db", recipe(s), func(path string) error {
		db := r.host("prepare", noExtension, made{path: path}, tuned...)
		return errors.Join(fill(db, s), db.Close())
	})
}

func fill(db *program.Program, s workload.Schema) error {
	const batchSize = 5000
	if err := db.Do(s.Create...); err != nil {
		return err
	}
	batch := []program.Query{program.SQL("BEGIN")}
	for values := range s.Rows {
		batch = append(batch, program.SQL(s.Insert, values...))
		if len(batch) < batchSize {
			continue
		}
		if _, err := db.Run(batch...); err != nil {
			return err
		}
		batch = batch[:0]
	}
	if _, err := db.Run(append(batch, program.SQL("COMMIT"))...); err != nil {
		return err
	}
	return db.Do(s.Finish...)
}

// derive writes to path a copy of a file, as changed by some statements.
func (r *Run) derive(path string, original, library made, statements ...string) error {
	db := r.host("build", library, made{path, original.copyTo(path)}, tuned...)
	return errors.Join(db.Do(statements...), db.Close())
}

// indexed returns the file of a table with its bitmap index.
func (r *Run) indexed(s workload.Schema) made {
	return r.shared(s.Name+".db", func(path string) error { return r.derive(path, r.plain(s), r.extension(), s.Index...) })
}

// releaseIndexed is indexed, as the first release writes it.
func (r *Run) releaseIndexed(s workload.Schema) made {
	return r.cached(s.Name+"-"+firstRelease+".db", recipe(s), func(path string) error {
		return r.derive(path, r.plain(s), r.releasedExtension(), s.Index...)
	})
}

// lists returns the file of some lists, for a peer.
func (r *Run) lists(name, stamp string, lists *workload.Lists) made {
	return r.cached(name+".lists", stamp, lists.Write)
}
