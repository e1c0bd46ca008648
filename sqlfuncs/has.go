package sqlfuncs

import (
	"errors"
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

var hasFunctions = []sqlite.Function{
	{Name: "has", Arity: 2, Flags: pure, Scalar: hasInArray},
	{Name: "has", Arity: 3, Flags: pure, Scalar: hasInSeparated},
}

func hasInArray(args sqlite.Args) (value.Value, error) {
	set, wanted := args.Value(0), args.Value(1)
	if set.IsNull() || set == value.Text("") {
		return value.Bool(false), nil
	}
	elements, err := terms.SetElements(set)
	if err != nil {
		return value.Null(), notASet(set, err)
	}
	if wanted.IsNull() {
		return value.Null(), nil
	}
	for element := range elements {
		if value.Compare(element, wanted, value.Binary) == 0 {
			return value.Bool(true), nil
		}
	}
	return value.Bool(false), nil
}

func notASet(set value.Value, cause error) error {
	return fmt.Errorf("%v is %w: for separated text, give the separator, as in has(genres, 'Drama', '|')", set, cause)
}

func hasInSeparated(args sqlite.Args) (value.Value, error) {
	set, separator := args.Text(0), args.Text(2)
	switch {
	case separator == "":
		return value.Null(), errors.New("argument 3: the separator must not be empty or NULL")
	case set == "":
		return value.Bool(false), nil
	case args.Value(1).IsNull():
		return value.Null(), nil
	}
	wanted := args.Text(1)
	for element := range terms.SplitElements(set, separator) {
		if element == wanted {
			return value.Bool(true), nil
		}
	}
	return value.Bool(false), nil
}
