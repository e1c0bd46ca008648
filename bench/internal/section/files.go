package section

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/database"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

// plainFile returns the cached file of a data set's table, which must not be changed.
func (r *Run) plainFile(d *workload.Data) (string, error) {
	return r.Cache.Get(d.Name+".db", d.Stamp+d.Create(), func(path string) error {
		return database.Change(path, func(db database.DB) error {
			if err := db.Run(d.Create()); err != nil {
				return err
			}
			return db.RunEach(d.Insert(), d.Rows.Len(), func(id int) []any { return d.Row(id, id) })
		})
	})
}

// withScript writes to path the plain file, as changed by a script.
func (r *Run) withScript(d *workload.Data, path, script string) error {
	plain, err := r.plainFile(d)
	if err != nil {
		return err
	}
	if err := copyFile(path, plain); err != nil {
		return err
	}
	return database.Change(path, func(db database.DB) error { return db.Run(script) })
}

// bTreeFile is plainFile with one B-tree per column.
func (r *Run) bTreeFile(d *workload.Data) (string, error) {
	return r.Cache.Get(d.Name+"-btrees.db", d.Stamp+d.Create(), func(path string) error {
		return r.withScript(d, path, d.CreateBTrees())
	})
}

// indexedFile is plainFile with the bitmap index, built once in each run.
func (r *Run) indexedFile(d *workload.Data) (string, error) {
	return r.once(d.Name+".db", func(path string) error { return r.withScript(d, path, d.CreateIndex()) })
}

// extension builds the loadable extension from the present source.
func (r *Run) extension() (string, error) {
	return r.goBuild("quorum.so", "-buildmode=c-shared", "./cmd/libquorum")
}

func (r *Run) goBuild(name string, arguments ...string) (string, error) {
	return r.once(name, func(path string) error {
		command := exec.Command("go", append([]string{"build", "-o", path}, arguments...)...)
		command.Dir = r.Root
		_, err := child.Output(command)
		return err
	})
}

// once returns a file that lasts for the run.
func (r *Run) once(name string, create func(path string) error) (string, error) {
	path := filepath.Join(r.scratch, name)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := create(path); err != nil {
		_ = os.Remove(path) // It may not have been made.
		return "", err
	}
	return path, nil
}

// A temporary is a path that is removed when closed.
type temporary string

func (t temporary) Close() error { return os.RemoveAll(string(t)) }

// temporary returns a new path that lasts for the section.
func (r *Run) temporary() string {
	r.temporaries++
	path := filepath.Join(r.scratch, "temporary-"+strconv.Itoa(r.temporaries))
	r.closeLater(temporary(path))
	return path
}

func copyFile(to, from string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}

// A layout is plainFile, bTreeFile or indexedFile.
type layout func(*workload.Data) (string, error)

// connect opens a file until the section ends.
func (r *Run) connect(path string) (database.DB, error) {
	db, err := database.Open(path)
	if err == nil {
		r.closeLater(db)
	}
	return db, err
}

// reader opens a data set for queries.
func (r *Run) reader(file layout, d *workload.Data) (database.DB, error) {
	path, err := file(d)
	if err != nil {
		return database.DB{}, err
	}
	return r.connect(path)
}

// writer opens a copy of a data set.
func (r *Run) writer(file layout, d *workload.Data) (database.DB, error) {
	original, err := file(d)
	if err != nil {
		return database.DB{}, err
	}
	path := r.temporary()
	if err := copyFile(path, original); err != nil {
		return database.DB{}, err
	}
	return r.connect(path)
}

// shell opens a file in the sqlite3 shell until the section ends.
func (r *Run) shell(path string) (database.Shell, error) {
	library, err := r.extension()
	if err != nil {
		return database.Shell{}, err
	}
	shell, err := database.StartShell(path, library)
	if err == nil {
		r.closeLater(shell)
	}
	return shell, err
}

// newTable opens a new file, creates a table, inserts the rows, and runs the script that indexes them.
func (r *Run) newTable(create, insert string, rows [][]any, index string) (database.DB, error) {
	db, err := r.connect(r.temporary())
	if err != nil {
		return db, err
	}
	if err := db.Run(create); err != nil {
		return db, err
	}
	if err := db.RunEach(insert, len(rows), func(i int) []any { return rows[i] }); err != nil {
		return db, err
	}
	return db, db.Run(index)
}
