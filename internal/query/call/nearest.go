package call

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlite-quorum/sqlite-quorum/internal/neighbours"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Nearest is the arguments of nearest(prototype, k [, options]).
type Nearest struct {
	Prototypes Prototypes
	// K is 0 for NULL.
	K int64
	// Options is unread, since a cached plan has read it before. It is NULL if it was left out.
	Options value.Value
}

// ReadNearest checks the arguments of nearest.
func ReadNearest(arguments []value.Value) (Nearest, error) {
	if len(arguments) != 2 && len(arguments) != 3 {
		return Nearest{}, fmt.Errorf("the arguments are (prototype, k [, options]), but there are %d", len(arguments))
	}
	prototypes, err := ReadPrototypes("prototype", arguments[0])
	if err != nil {
		return Nearest{}, err
	}
	c := Nearest{Prototypes: prototypes}
	if len(arguments) == 3 {
		c.Options = arguments[2]
	}
	c.K, err = readK(arguments[1])
	return c, err
}

func readK(argument value.Value) (int64, error) {
	k, whole := WholeNumber(argument)
	switch {
	case argument.IsNull():
		return 0, nil
	case argument.Type() == value.TypeReal && argument.Real() >= 0x1p63:
		return math.MaxInt64, nil
	case !whole || k < 0:
		return 0, fmt.Errorf("k must be a whole number that is not negative, not %v", argument)
	}
	return k, nil
}

// NearestOptions are the options of nearest.
type NearestOptions struct {
	SimilarOptions
	// Goal lacks K, which is an argument.
	Goal    neighbours.Goal
	Exclude Prototypes
}

var nearestMembers = slices.Concat(similarMembers, []string{"measure", "exclude", "min_matches", "min_score"})

// ReadNearestOptions is ReadSimilarOptions with the members that only nearest takes.
func ReadNearestOptions(argument value.Value) (*NearestOptions, error) {
	o := &NearestOptions{Goal: neighbours.Goal{MinMatches: 1}}
	members, err := o.readArgument(argument, nearestMembers...)
	if err != nil {
		return nil, err
	}
	if err := o.RefuseTop(); err != nil {
		return nil, fmt.Errorf("%w: k says how many rows nearest gives", err)
	}
	err = errors.Join(o.readComparison(members), o.readMeasure(members["measure"]), o.readExclude(members["exclude"]),
		o.readMinMatches(members["min_matches"]), o.readMinScore(members["min_score"]))
	if err != nil {
		return nil, fmt.Errorf("options: %w", err)
	}
	if o.IDF && o.Goal.Measure != neighbours.Matches {
		return nil, fmt.Errorf(`options: "weights": "idf" needs "measure": "matches", and the measure is %q`, o.Goal.Measure)
	}
	return o, nil
}

func (o *NearestOptions) readMeasure(member terms.JSON) error {
	if member == "" {
		return nil
	}
	name, err := nameIn("measure", member)
	if err != nil {
		return err
	}
	o.Goal.Measure, err = neighbours.ParseMeasure(name)
	return err
}

func (o *NearestOptions) readExclude(list terms.JSON) error {
	if list == "" {
		return nil
	}
	if !list.IsArray() {
		return fmt.Errorf(`"exclude" must be an array of ids, not %v`, list)
	}
	o.Exclude.name = `"exclude"`
	return o.Exclude.addElements(list)
}

func (o *NearestOptions) readMinMatches(member terms.JSON) error {
	if member == "" {
		return nil
	}
	least, whole := wholeNumberIn(member)
	if !whole {
		return fmt.Errorf(`"min_matches" must be a whole number, not %v`, member)
	}
	o.Goal.MinMatches = max(least, 1)
	return nil
}

func (o *NearestOptions) readMinScore(member terms.JSON) error {
	if member == "" {
		return nil
	}
	least := member.Value()
	if !least.IsNumber() || member == "true" || member == "false" {
		return fmt.Errorf(`"min_score" must be a number, not %v`, member)
	}
	o.Goal.MinScore = least.Real()
	if least.Type() == value.TypeInt {
		o.Goal.MinScore = float64(least.Int())
	}
	return nil
}
