// Package bitmapindex keeps one bitmap of ids for each value of a table's columns: their stored
// form, the changes that are pending, and the cache. It reaches its table and its storage through
// the interfaces Table and Blocks.
//
// It is reached through SQL and its Go API is not for other modules; Go programs import ext.
//
// The stored form is a tree of immutable blocks, each of which names the next with a checksum:
// a Root lists segments, a segment covers a range of ids and lists pages, and a page holds a
// run of one column's values with their postings. docs/format.md gives the bytes.
package bitmapindex

import (
	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Visitor receives one row, with a value for each Column. The values are borrowed for the call.
type Visitor func(id int64, row []value.Value) error

// Table yields rows in ascending order of id. Several rows may share an id.
type Table interface {
	All(Visitor) error
	Some(ids *idset.Set, visit Visitor) error
}

// Blocks stores byte strings under positive numbers.
type Blocks interface {
	// Get returns "" for a block that is missing.
	Get(id int64) (string, error)
	Put(block string) (id int64, err error)
	// Retain deletes all blocks but these.
	Retain(ids *idset.Set) error
}

// Copier is Blocks that can read a block into the caller's memory.
type Copier interface {
	// Append appends nothing for a block that is missing.
	Append(dst []byte, id int64) ([]byte, error)
}
