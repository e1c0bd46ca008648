package peer

import (
	"embed"
	"encoding/binary"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/cache"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/child"
	"github.com/sqlite-quorum/sqlite-quorum/bench/internal/workload"
)

//go:embed java/*.java duckdb/*.json duckdb/*.mjs
var sources embed.FS

// install copies a folder of sources into the cache and runs a command there.
func install(folder cache.Folder, name string, command ...string) (string, error) {
	files, err := fs.Sub(sources, name)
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
		if err := os.CopyFS(path, files); err != nil {
			return err
		}
		step := exec.Command(command[0], command[1:]...)
		step.Dir = path
		_, err := child.Output(step)
		return err
	})
}

// The Java libraries.
const (
	JavaEWAH = "JavaEWAH"
	Lucene   = "Lucene"
)

// StartLibrary starts a Java library, with its jar from the folder jars. Load
// takes the path from Postings, and Checked the queries from LibraryQueries.
func StartLibrary(name, jars string, folder cache.Folder) (Peer, error) {
	const remedy = "install the Debian packages default-jdk-headless, libjavaewah-java and liblucene8-java, or pass -peers=false"
	var classPath string
	for _, pattern := range []string{"javaewah*.jar", "lucene-core-8*.jar"} {
		found, _ := filepath.Glob(filepath.Join(jars, pattern))
		if len(found) == 0 {
			return Peer{}, fmt.Errorf("no %s in %s: %s", pattern, jars, remedy)
		}
		classPath += found[0] + string(filepath.ListSeparator)
	}
	classes, err := install(folder, "java", "javac", "-cp", classPath+".", "Main.java")
	if err != nil {
		return Peer{}, fmt.Errorf("%w: %s", err, remedy)
	}
	// The throughput collector has the cheapest write barrier.
	process, err := child.Start(exec.Command("java", "-XX:+UseParallelGC", "-Xms1g", "-cp", classPath+classes, "Main", name))
	if err != nil {
		return Peer{}, fmt.Errorf("%w: %s", err, remedy)
	}
	return Peer{process}, nil
}

// Postings returns a file of big-endian 32-bit integers: the number of terms,
// then each term's number of ids and its ids.
func Postings(d *workload.Data, folder cache.Folder) (string, error) {
	return folder.Get(d.Name+".postings", d.Stamp, func(path string) error {
		content := binary.BigEndian.AppendUint32(nil, uint32(d.Postings.Len()))
		for term := range d.Postings.Len() {
			ids := d.Postings.At(term)
			content = binary.BigEndian.AppendUint32(content, uint32(len(ids)))
			for _, id := range ids {
				content = binary.BigEndian.AppendUint32(content, id)
			}
		}
		return os.WriteFile(path, content, 0o644)
	})
}

// LibraryQueries writes each query as "VERB T TERM...", where the verb is "count" or "digest".
func LibraryQueries(verb string, w *workload.Workload) []string {
	var lines []string
	for _, query := range w.Queries {
		lines = append(lines, fmt.Sprintf("%s %d %s", verb, query.T, strings.Trim(fmt.Sprint(query.Terms), "[]")))
	}
	return lines
}
