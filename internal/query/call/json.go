package call

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// membersOf refuses members that are unknown or repeated.
func membersOf(object terms.JSON, known []string) (map[string]terms.JSON, error) {
	members := make(map[string]terms.JSON, len(known))
	err := eachMember(object, known, func(i int, member terms.JSON) { members[known[i]] = member })
	return members, err
}

// eachMember visits the members of an object, each with the place of its name in known.
func eachMember(object terms.JSON, known []string, visit func(i int, member terms.JSON)) error {
	var seen uint
	for name, member := range object.Members() {
		i := slices.Index(known, name)
		if i < 0 {
			return fmt.Errorf("unknown member %q: the members are %s", value.Excerpt(name), strings.Join(known, ", "))
		}
		if seen>>i&1 != 0 {
			return fmt.Errorf("the member %q is given twice", name)
		}
		seen |= 1 << i
		visit(i, member)
	}
	return nil
}

func nameIn(member string, j terms.JSON) (string, error) {
	if !j.IsString() || j == `""` {
		return "", fmt.Errorf("%q must be a name in a string, not %v", member, j)
	}
	return j.Value().Text(), nil
}

// maxNamedColumns is the most columns that a table can have.
const maxNamedColumns = math.MaxInt16

// columnsIn reads the member "columns". It gives nil if that is absent.
func columnsIn(list terms.JSON) (names []string, err error) {
	if list == "" {
		return nil, nil
	}
	if list.IsArray() {
		for item := range list.Items() {
			name, err := nameIn("columns", item)
			if err != nil {
				return nil, err
			}
			names = append(names, name)
			if len(names) > maxNamedColumns {
				return nil, fmt.Errorf(`"columns" takes at most %d names`, maxNamedColumns)
			}
		}
	}
	if names == nil {
		return nil, fmt.Errorf(`"columns" must be an array of one name or more, not %v`, list)
	}
	return names, nil
}

// wholeNumberIn reads a JSON number that has no fraction.
func wholeNumberIn(j terms.JSON) (int64, bool) {
	if j[0] != '-' && (j[0] < '0' || j[0] > '9') {
		return 0, false
	}
	return j.Value().Whole()
}

// valueIn reads a number, a string, true, false, null or {"blob": "hex digits"}.
func valueIn(j terms.JSON) (value.Value, bool) {
	if j.IsArray() {
		return value.Null(), false
	}
	if !j.IsObject() {
		return j.Value(), true
	}
	var digits terms.JSON
	err := eachMember(j, []string{"blob"}, func(_ int, member terms.JSON) { digits = member })
	if err != nil || digits == "" || !digits.IsString() {
		return value.Null(), false
	}
	bytes, err := hex.DecodeString(digits.Value().Text())
	return value.Blob(string(bytes)), err == nil
}
