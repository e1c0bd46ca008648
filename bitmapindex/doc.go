// Package bitmapindex keeps one bitmap for each value of a table's columns: their stored
// form, the changes that are pending, and the cache. It reaches its table and its storage through
// the interfaces Table and Blocks.
//
// It is reached through SQL and its Go API is not for other modules; Go programs import ext.
//
// The rows are split into immutable segments, each of which numbers its own ids from 0. Bitmaps hold
// positions: a segment's place in the snapshot times 65,536, plus that number. So all ids count equally
// fast, however far apart and of whatever type. A write changes no bitmap. It takes the old position out of
// the live mask, and puts the new row in a small segment in memory.
//
// The stored form is a tree of immutable blocks, each of which names the next with a checksum: a Root
// lists segments, a segment lists pages, and a page holds a run of one column's values with their postings.
// docs/format.md gives the bytes.
package bitmapindex

import "github.com/sqlite-quorum/sqlite-quorum/internal/value"

// Shape is what an index covers.
type Shape struct {
	Columns []Column
	// IDOrder is how the database orders text under BINARY.
	IDOrder value.Collation
	// StoredKey returns the key under which the table holds an integer id, which format 1 did not record.
	// It is nil where ids are rowids.
	StoredKey func(id int64) (value.Value, error)
}

// Visitor receives one row: its key as the table stores it, which IDOf accepts, and a value for each Column.
// All are borrowed for the call.
type Visitor func(key value.Value, row []value.Value) error

// Table yields rows in ascending order of id. Several rows may share an id.
type Table interface {
	All(Visitor) error
	// Some takes ids that ascend.
	Some(ids []value.Value, visit Visitor) error
}

// Blocks stores byte strings under positive numbers.
type Blocks interface {
	// Read lends a block to use, or "" if it is missing.
	Read(id int64, use func(block string) error) error
	// Highest returns the highest id in use, or 0.
	Highest() (int64, error)
	Put(id int64, block string) error
	// Delete removes the blocks from first to last.
	Delete(first, last int64) error
}
