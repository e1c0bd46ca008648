// Package cache keeps prepared data between runs. It holds nothing that the
// present source wrote, so a change to the product never makes it stale.
package cache

import (
	"crypto/sha256"
	"fmt"
	"log"
	"os"
	"path/filepath"
)

// A Folder is the cache's directory, as an absolute path.
type Folder string

// Open creates the directory if need be.
func Open(path string) (Folder, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return Folder(path), os.MkdirAll(path, 0o755)
}

// Get returns the path of a file or directory, calling create if there is none
// for this recipe yet. An interrupted create leaves no entry.
func (f Folder) Get(name, recipe string, create func(path string) error) (string, error) {
	sum := sha256.Sum256([]byte(recipe))
	path := filepath.Join(string(f), fmt.Sprintf("%x-%s", sum[:4], name))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	log.Printf("preparing %s, once", name)
	scratch, err := f.Scratch()
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	draft := filepath.Join(scratch, name)
	if err := create(draft); err != nil {
		return "", fmt.Errorf("preparing %s: %w", name, err)
	}
	if _, err := os.Stat(path); err == nil {
		return path, nil // Another run made it meanwhile.
	}
	return path, os.Rename(draft, path)
}

// Scratch makes a directory that the caller removes.
func (f Folder) Scratch() (string, error) {
	return os.MkdirTemp(string(f), "scratch-")
}
