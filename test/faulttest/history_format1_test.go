package faulttest

import (
	"archive/zip"
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"testing"
)

var firstRelease = flag.String("first-release", "", "a library built from commit a3e56bb, with which to make "+format1Archive)

const format1Archive = "testdata/format1_histories.zip"

// format1Start is what a file in format1Archive fixes of a history's design. The file's name is its place in format1Starts.
type format1Start struct {
	primaryKey, options, keyType, encoding string
	indexes                                []indexDesign
}

var format1Starts = []format1Start{
	{"INTEGER PRIMARY KEY", "", "", "UTF-8", []indexDesign{rowidIndexes[1], keyedIndexes[0]}},
	{"INTEGER PRIMARY KEY", "", "TEXT COLLATE NOCASE", "UTF-8", []indexDesign{keyedIndexes[0]}},
	{"INT", "", "TEXT", "UTF-16le", []indexDesign{rowidIndexes[0], keyedIndexes[0]}},
	{"INT PRIMARY KEY", "", "REAL", "UTF-16be", []indexDesign{rowidIndexes[1], keyedIndexes[0], keyedIndexes[1]}},
	{"INT PRIMARY KEY", "WITHOUT ROWID", "COLLATE NOCASE", "UTF-8", []indexDesign{keyedIndexes[0], keyedIndexes[3]}},
	{"INTEGER PRIMARY KEY", "", "TEXT COLLATE RTRIM", "UTF-8", []indexDesign{keyedIndexes[2], keyedIndexes[0]}},
	{"INT", "", "INTEGER", "UTF-8", []indexDesign{rowidIndexes[1], keyedIndexes[0]}},
}

func (h *history) adopt(start format1Start) {
	h.primaryKey, h.options, h.keyType, h.encoding, h.indexes = start.primaryKey, start.options, start.keyType, start.encoding, start.indexes
	h.typeOfA, h.typeOfB, h.uniqueU, h.onDelete, h.storage, h.crowded = "", "TEXT COLLATE NOCASE", "", "SET NULL", "STORED", false
}

// format1StartFile copies a file out of format1Archive, and returns the path that it was given.
func format1StartFile(t *testing.T, number int, path string) string {
	archive, err := zip.OpenReader(format1Archive)
	must(t, err)
	content, err := fs.ReadFile(archive, fmt.Sprint(number, ".db"))
	must(t, err)
	must(t, archive.Close())
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

// beginInFormat1 starts from a file that the first release wrote.
func (h *history) beginInFormat1() {
	number := h.IntN(len(format1Starts))
	format1StartFile(h.T, number, h.path)
	h.adopt(format1Starts[number])
	h.transcript = append(h.transcript, fmt.Sprintf("-- on %d.db of %s", number, format1Archive))
	h.connect()
	for text := range strings.FieldsSeq(h.run("SELECT substr(name, 7) FROM sqlite_schema WHERE name GLOB 'unique*'")) {
		unique, err := strconv.Atoi(text)
		must(h, err)
		h.model.uniques[unique] = true
	}
	h.indexed, h.inFormat1 = true, h.IntN(stepsPerHistory)
}

// TestMakeFormat1Archive is a tool. It is needed again only if the histories' table or format1Starts changes.
func TestMakeFormat1Archive(t *testing.T) {
	if *firstRelease == "" {
		t.Skip("it needs -first-release")
	}
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for number, start := range format1Starts {
		h := drawHistory(t, number, false, new(tally))
		h.adopt(start)
		h.keys, h.integerKeys, h.wideIDs, h.longValues = nil, true, number%2 == 0, number%3 == 0
		h.on = &session{client: startShell(t, h.path, fmt.Sprintf(".load %q", *firstRelease)), schema: "main", bare: true}
		h.run("PRAGMA page_size = 1024; PRAGMA encoding = '" + h.encoding + "'; CREATE TABLE parent(id INTEGER PRIMARY KEY)")
		h.create()
		h.dropUserTriggers()
		for range 30 {
			h.attempt("INSERT OR IGNORE INTO t" + h.newRows())
		}
		for i := range h.indexes {
			h.command(i, "rebuild")
		}
		h.run("VACUUM")
		for range 3 * (number % 3) {
			h.write()
		}
		must(t, h.on.Close())

		file, err := os.ReadFile(h.path)
		must(t, err)
		entry, err := archive.Create(fmt.Sprint(number, ".db"))
		must(t, err)
		_, err = entry.Write(file)
		must(t, err)
	}
	must(t, archive.Close())
	must(t, os.WriteFile(format1Archive, content.Bytes(), 0o600))
}
