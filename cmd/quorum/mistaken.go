package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// suggestImport adds advice to the error for a file that is not a database, if it may be a table in text.
func suggestImport(path string, err error) error {
	head := headOf(path)
	isText := !bytes.ContainsRune(head, 0) && bytes.ContainsAny(head, ",;\t")
	if !hasTextExtension(path) && !isText {
		return err
	}
	return fmt.Errorf("%w; if it is CSV, make a database of it with: quorum import %s.db %s", err, tableNameOf(path), textfile.ShellWord(path))
}

func hasTextExtension(path string) bool {
	extension := strings.ToLower(filepath.Ext(withoutGzipExtension(path)))
	return slices.Contains([]string{".csv", ".tsv", ".tab", ".txt"}, extension)
}

func withoutGzipExtension(path string) string {
	if extension := filepath.Ext(path); strings.EqualFold(extension, ".gz") {
		return strings.TrimSuffix(path, extension)
	}
	return path
}

func holdsDatabase(path string) bool {
	return bytes.HasPrefix(headOf(path), []byte("SQLite format 3\x00"))
}

// headOf returns the first bytes of a regular file, or none if it cannot be read.
func headOf(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }() // It was only read.
	head, _ := io.ReadAll(io.LimitReader(file, 512))
	return head
}
