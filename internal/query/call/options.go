package call

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// ScanAlgorithm is the value of the option "algorithm" that asks for a row scan.
const ScanAlgorithm = "scan"

// Options are the members that every function takes.
type Options struct {
	// Table names a table or an index, or is "".
	Table     string
	Algorithm threshold.Algorithm
	// Scan tells that the index must not be used.
	Scan bool
	// Filter has the conditions that a row must all meet.
	Filter []Predicate
	// Top keeps the rows that are at least as good as so many of the best. It is 0 to keep all.
	Top int64
}

var sharedMembers = []string{"table", "algorithm", "filter", "top"}

// ReadOptions reads a last argument that is an object of options, the name of a table, or NULL.
func ReadOptions(argument value.Value) (Options, error) {
	var o Options
	_, err := o.readArgument(argument)
	return o, err
}

// readArgument is readObject for an argument that may also be the name of a table, or NULL.
func (o *Options) readArgument(argument value.Value, ownMembers ...string) (map[string]terms.JSON, error) {
	if argument.IsNull() {
		return nil, nil
	}
	text := strings.Clone(argument.Text())
	json, err := jsonIn(text)
	switch {
	case argument.Type() != value.TypeText || text == "" || json != "" && !json.IsObject():
		return nil, fmt.Errorf("the options must be a JSON object or the name of a table, not %v", argument)
	case err != nil:
		return nil, fmt.Errorf("options: %w", err)
	case json == "":
		o.Table = text
		return nil, nil
	}
	return o.readObject(json, ownMembers...)
}

// readObject reads the shared members. Those that one function has for itself come back unread.
func (o *Options) readObject(object terms.JSON, ownMembers ...string) (map[string]terms.JSON, error) {
	members, err := membersOf(object, slices.Concat(sharedMembers, ownMembers))
	if err == nil {
		err = o.readTable(members["table"])
	}
	if err == nil {
		err = o.readAlgorithm(members["algorithm"])
	}
	if err == nil {
		err = o.readFilter(members["filter"])
	}
	if err == nil {
		o.Top, err = countIn("top", members["top"])
	}
	if err != nil {
		return nil, fmt.Errorf("options: %w", err)
	}
	return members, nil
}

func (o *Options) readTable(member terms.JSON) (err error) {
	if member != "" {
		o.Table, err = nameIn("table", member)
	}
	return err
}

func (o *Options) readAlgorithm(member terms.JSON) error {
	if member == "" {
		return nil
	}
	name, err := nameIn("algorithm", member)
	if err != nil {
		return err
	}
	if strings.EqualFold(name, ScanAlgorithm) {
		o.Scan = true
		return nil
	}
	o.Algorithm, err = threshold.ParseAlgorithm(name)
	if err != nil {
		return fmt.Errorf("%w; or %q for the row scan", err, ScanAlgorithm)
	}
	return nil
}
