// Package workload reads the public data sets and generates the others, draws
// the benchmark's queries from a seed, and answers them by looking at every row.
package workload

import (
	"archive/zip"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// The data sets that are not archives of bitmaps.
const (
	Census = "census"
	Words  = "words"
)

// A Term is one criterion: a value of a column, a bigram, or a bitmap's number.
type Term struct {
	Column int
	Value  string
}

// A Column describes a column of the census table.
type Column struct {
	Name  string
	Type  string   // INTEGER, REAL or TEXT
	Terms []uint32 // its distinct values
}

// Data is a data set, both by row and by term.
type Data struct {
	Name     string
	Source   string   // the file that it was read from
	Stamp    string   // changes when the data does
	Columns  []Column // census only
	Terms    []Term
	Rows     *Lists // by id: the row's terms, in column order
	Postings *Lists // by term: its ascending ids
}

// Sources says where the data sets are.
type Sources struct {
	Folder   string
	WordList string
	Shrink   int // a data set is cut to one part in this many; 1 keeps it whole
}

const (
	folderRemedy = "name the data folder with -data or QUORUM_DATA; docs/performance.md lists its files"
	wordsRemedy  = "install the Debian package wamerican-insane, or give a word list with -words"
)

// stamp returns text that changes when the file does.
func stamp(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return "", err
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano()), nil
}

// Load reads the named data set.
func (s Sources) Load(name string) (*Data, error) {
	d := &Data{Name: name}
	var read func(shrink int) error
	remedy := folderRemedy
	switch name {
	case Census:
		d.Source, read = filepath.Join(s.Folder, "census-income.csv.gz"), d.readCensus
	case Words:
		d.Source, read = s.WordList, d.readWords
		remedy = wordsRemedy
	default:
		d.Source, read = filepath.Join(s.Folder, "bitmaps", name+".zip"), d.readBitmaps
	}
	var err error
	if d.Stamp, err = stamp(d.Source); err != nil {
		return nil, fmt.Errorf("%w: %s", err, remedy)
	}
	d.Stamp += fmt.Sprint(" ", s.Shrink)
	if err := read(s.Shrink); err != nil {
		return nil, fmt.Errorf("%s: %w", d.Source, err)
	}
	if len(d.Terms) == 0 {
		return nil, fmt.Errorf("%s holds no data: %s", d.Source, remedy)
	}
	return d, nil
}

// startRows leaves id 0 empty, so that rows are numbered as SQLite numbers them.
func (d *Data) startRows() {
	d.Rows = &Lists{}
	d.Rows.Append(nil)
}

func (d *Data) intern(known map[string]uint32, term Term) (number uint32, isNew bool) {
	number, ok := known[term.Value]
	if !ok {
		number = uint32(len(d.Terms))
		term.Value = strings.Clone(term.Value)
		known[term.Value] = number
		d.Terms = append(d.Terms, term)
	}
	return number, !ok
}

func (d *Data) readCensus(shrink int) error {
	file, err := os.Open(d.Source)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	text, err := gzip.NewReader(file)
	if err != nil {
		return err
	}
	records := csv.NewReader(text)
	records.ReuseRecord = true
	header, err := records.Read()
	if err != nil {
		return err
	}
	known := make([]map[string]uint32, len(header))
	for i, name := range header {
		d.Columns = append(d.Columns, Column{Name: name, Type: "INTEGER"})
		known[i] = map[string]uint32{}
	}
	d.startRows()
	row := make([]uint32, len(header))
	for line := 0; ; line++ {
		record, err := records.Read()
		if errors.Is(err, io.EOF) {
			d.Postings = d.Rows.Transpose()
			return nil
		} else if err != nil {
			return err
		}
		if line%shrink != 0 {
			continue
		}
		for i, value := range record {
			var isNew bool
			if row[i], isNew = d.intern(known[i], Term{i, value}); isNew {
				d.Columns[i].add(row[i], value)
			}
		}
		d.Rows.Append(row)
	}
}

// add records a distinct value and widens the column's type to hold it.
func (c *Column) add(term uint32, value string) {
	c.Terms = append(c.Terms, term)
	if _, err := strconv.ParseFloat(value, 64); err != nil {
		c.Type = "TEXT"
	} else if c.Type == "INTEGER" && strings.Contains(value, ".") {
		c.Type = "REAL"
	}
}

func (d *Data) readWords(shrink int) error {
	text, err := os.ReadFile(d.Source)
	if err != nil {
		return err
	}
	d.startRows()
	known := map[string]uint32{}
	var row []uint32
	for line, word := range strings.Fields(strings.ToLower(string(text))) {
		if line%shrink != 0 {
			continue
		}
		padded := []rune("^" + word + "$")
		row = row[:0]
		for i := range len(padded) - 1 {
			term, _ := d.intern(known, Term{Value: string(padded[i : i+2])})
			if !slices.Contains(row, term) {
				row = append(row, term)
			}
		}
		d.Rows.Append(row)
	}
	d.Postings = d.Rows.Transpose()
	return nil
}

func (d *Data) readBitmaps(shrink int) error {
	archive, err := zip.OpenReader(d.Source)
	if err != nil {
		return err
	}
	defer func() { _ = archive.Close() }()
	d.Postings = &Lists{}
	var ids []uint32
	for i, file := range archive.File {
		text, err := fs.ReadFile(archive, file.Name)
		if err != nil {
			return err
		}
		ids = ids[:0]
		for field := range strings.SplitSeq(string(text), ",") {
			id, err := strconv.ParseUint(strings.TrimSpace(field), 10, 31)
			if err != nil {
				return fmt.Errorf("%s: %w", file.Name, err)
			}
			if id%uint64(shrink) == 0 {
				ids = append(ids, uint32(id)/uint32(shrink))
			}
		}
		d.Terms = append(d.Terms, Term{Value: "b" + strconv.Itoa(i)})
		d.Postings.Append(ids)
	}
	d.Rows = d.Postings.Transpose()
	return nil
}

// File returns the absolute path of a file in the data folder, for another program to read.
func (s Sources) File(name string) (string, error) {
	path := filepath.Join(s.Folder, name)
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("%w: %s", err, folderRemedy)
	}
	return filepath.Abs(path)
}
