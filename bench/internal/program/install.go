package program

import (
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
)

//go:embed c java/*.java python/*.py duckdb/*.json duckdb/*.mjs
var sources embed.FS

// An Installer puts a program into the cache if it is not there, and returns the command that starts it.
type Installer func(cache.Folder) (*exec.Cmd, error)

// install copies a folder of sources into the cache under a name, and runs a command there, if one is given.
func install(folder cache.Folder, source, name string, command ...string) (string, error) {
	files, err := fs.Sub(sources, source)
	if err != nil {
		return "", err
	}
	names, err := fs.Glob(files, "*")
	if err != nil {
		return "", err
	}
	recipe := strings.Join(command, " ")
	for _, name := range names {
		text, err := fs.ReadFile(files, name)
		if err != nil {
			return "", err
		}
		recipe += string(text)
	}
	return folder.Get(name, recipe, func(path string) error {
		if err := os.CopyFS(path, files); err != nil || command == nil {
			return err
		}
		return child.RunIn(path, command...)
	})
}

func compile(folder cache.Folder, name, remedy string, flags ...string) (*exec.Cmd, error) {
	command := append([]string{"gcc", "-Wall", "-o", name, name + ".c", "-lm"}, flags...)
	path, err := install(folder, "c", name, command...)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, remedy)
	}
	return exec.Command(filepath.Join(path, name)), nil
}

// Host is the system's SQLite: see c/host.c.
func Host(folder cache.Folder) (*exec.Cmd, error) {
	return compile(folder, "host", "install gcc and libsqlite3-dev", "-O2", "-lsqlite3")
}

// Counting is the compiled loops over columns and over counters: see c/counting.c.
func Counting(folder cache.Folder) (*exec.Cmd, error) {
	return compile(folder, "counting", "install gcc", "-O3", "-march=native")
}

// Neighbours is the compiled loop for the nearest sets: see c/neighbours.c.
func Neighbours(folder cache.Folder) (*exec.Cmd, error) {
	return compile(folder, "neighbours", "install gcc", "-O3", "-march=native", "-fno-math-errno")
}

func condaForge(folder cache.Folder, name string, packages ...string) (string, error) {
	if _, err := exec.LookPath("micromamba"); err != nil {
		return "", fmt.Errorf("%w: install micromamba, which fetches %s from conda-forge", err, strings.Join(packages, " "))
	}
	return folder.Get(name, fmt.Sprint(packages), func(path string) error {
		create := []string{"micromamba", "create", "-qy", "-p", path, "--override-channels", "-c", "conda-forge"}
		return child.RunIn("", append(create, packages...)...)
	})
}

// Python is numpy, pyroaring and scipy: see python/main.py.
func Python(folder cache.Folder) (*exec.Cmd, error) {
	environment, err := condaForge(folder, "python-packages", "python=3.12", "numpy=2.5", "pyroaring=1.0", "scipy=1.18")
	if err != nil {
		return nil, err
	}
	path, err := install(folder, "python", "python")
	if err != nil {
		return nil, err
	}
	command := exec.Command(filepath.Join(environment, "bin", "python"), filepath.Join(path, "main.py"))
	// Left to itself, glibc gives each large temporary array back to the system, and pays for its pages again.
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "MALLOC_MMAP_THRESHOLD_=33554432", "MALLOC_TRIM_THRESHOLD_=1073741824")
	return command, nil
}

// Lucene is the Lucene inside OpenSearch: see java/Lucene.java.
func Lucene(folder cache.Folder) (*exec.Cmd, error) {
	environment, err := condaForge(folder, "java-packages", "opensearch=3.5.0", "openjdk=25")
	if err != nil {
		return nil, err
	}
	jar := filepath.Join(environment, "libexec", "opensearch", "lib", "lucene-core-10.3.2.jar")
	classes, err := install(folder, "java", "lucene", filepath.Join(environment, "bin", "javac"), "-cp", jar, "Lucene.java")
	if err != nil {
		return nil, err
	}
	// The throughput collector has the cheapest write barrier, and the module lets Lucene use vectors.
	return exec.Command(filepath.Join(environment, "bin", "java"), "-XX:+UseParallelGC", "-Xms1g", "--add-modules", "jdk.incubator.vector",
		"--enable-native-access=ALL-UNNAMED", "-cp", jar+string(filepath.ListSeparator)+classes, "Lucene"), nil
}

// DuckDB is DuckDB in Node.js: see duckdb/main.mjs.
func DuckDB(folder cache.Folder) (*exec.Cmd, error) {
	path, err := install(folder, "duckdb", "duckdb", "npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund")
	if err != nil {
		return nil, fmt.Errorf("%w: DuckDB needs Node.js and npm", err)
	}
	return exec.Command("node", filepath.Join(path, "main.mjs")), nil
}
