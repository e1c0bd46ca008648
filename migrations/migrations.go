// Package migrations holds the numbered formats of an index's own tables, and brings them up to date.
// It is reached through SQL and its Go API is not for other modules. docs/format.md describes the formats.
package migrations

import "fmt"

// Tables are the quoted, qualified names of one index's tables.
type Tables struct{ Meta, Data, Log string }

// steps[n] returns the statements that turn format n into format n + 1. Format 0 is no tables at all.
// A released step never changes.
var steps = [...]func(Tables) []string{format1}

// Current is the format that this release writes.
const Current = int64(len(steps))

// Check refuses a format that only a later release can read.
func Check(format int64) error {
	if format > Current {
		return fmt.Errorf("it is stored in format %d, and this release reads up to format %d: upgrade sqlite-quorum",
			format, Current)
	}
	return nil
}

// Run brings tables from a format to the current one.
func Run(tables Tables, from int64, exec func(sql string) error) error {
	if err := Check(from); err != nil {
		return err
	}
	for _, step := range steps[max(from, 0):] {
		for _, sql := range step(tables) {
			if err := exec(sql); err != nil {
				return err
			}
		}
	}
	return nil
}
