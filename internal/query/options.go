package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

const scanAlgorithm = "scan"

// options are the members that every function takes.
type options struct {
	table     string
	algorithm threshold.Algorithm
	scan      bool
}

// parse reads an object of options. The members named in more are the caller's, and come back unread.
func (o *options) parse(object terms.JSON, more ...string) (map[string]terms.JSON, error) {
	members, err := membersOf(object, append([]string{"table", "algorithm"}, more...))
	if err == nil {
		err = o.read(members)
	}
	if err != nil {
		return nil, fmt.Errorf("options: %w", err)
	}
	return members, nil
}

func (o *options) read(members map[string]terms.JSON) (err error) {
	if table, given := members["table"]; given {
		if o.table, err = nameIn("table", table); err != nil {
			return err
		}
	}
	algorithm, given := members["algorithm"]
	if !given {
		return nil
	}
	name, err := nameIn("algorithm", algorithm)
	if o.scan = strings.EqualFold(name, scanAlgorithm); o.scan || err != nil {
		return err
	}
	if o.algorithm, err = threshold.ParseAlgorithm(name); err != nil {
		return fmt.Errorf("%w; or %q for the row scan", err, scanAlgorithm)
	}
	return nil
}

// membersOf refuses members that are unknown or repeated.
func membersOf(object terms.JSON, known []string) (map[string]terms.JSON, error) {
	members := make(map[string]terms.JSON, len(known))
	return members, eachMember(object, known, func(i int, member terms.JSON) { members[known[i]] = member })
}

func eachMember(object terms.JSON, known []string, visit func(i int, member terms.JSON)) error {
	var seen uint
	for name, member := range object.Members() {
		switch i := slices.Index(known, name); {
		case i < 0:
			return fmt.Errorf("unknown member %q: the members are %s", value.Excerpt(name), strings.Join(known, ", "))
		case seen>>i&1 != 0:
			return fmt.Errorf("the member %q is given twice", name)
		default:
			seen |= 1 << i
			visit(i, member)
		}
	}
	return nil
}

func nameIn(member string, j terms.JSON) (string, error) {
	if !j.IsString() || j == `""` {
		return "", fmt.Errorf("%q must be a name in a string, not %v", member, j)
	}
	return j.Value().Text(), nil
}
