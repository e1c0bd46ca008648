package call

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
	"github.com/sqlite-quorum/sqlite-quorum/threshold"
)

// Symmetric defines one symmetric function, for its row-set form and its scalar twin alike.
type Symmetric struct {
	Name string
	// Parameters name the arguments that come before the predicates.
	Parameters []string
	// Best keeps only the highest count that a row reaches. Such a function has no twin.
	Best   bool
	counts func(parameters []value.Value, total int64) (threshold.Counts, error)
}

// The definitions that other functions build on.
var (
	Threshold = &Symmetric{Name: "threshold", Parameters: []string{"T"}, counts: ofThreshold(threshold.AtLeast)}
	OneOf     = &Symmetric{Name: "symmetric", Parameters: []string{"counts"}, counts: listedCounts}
	// Everything accepts every count.
	Everything = &Symmetric{counts: ofTotal(threshold.AtMost)}
)

// Symmetrics are all the symmetric functions of the SQL interface.
var Symmetrics = []*Symmetric{
	Threshold,
	{Name: "at_most", Parameters: []string{"T"}, counts: ofThreshold(threshold.AtMost)},
	{Name: "exactly", Parameters: []string{"T"}, counts: ofThreshold(threshold.Exactly)},
	{Name: "count_between", Parameters: []string{"lo", "hi"}, counts: countsBetween},
	{Name: "majority", counts: ofTotal(func(n int64) threshold.Counts { return threshold.AtLeast((n + 1) / 2) })},
	{Name: "parity", counts: ofTotal(func(int64) threshold.Counts { return threshold.Odd() })},
	OneOf,
	{Name: "best_match", Best: true, counts: ofTotal(func(int64) threshold.Counts { return threshold.AtLeast(1) })},
}

// CheckArity refuses a call that lacks a parameter.
func (f *Symmetric) CheckArity(arguments int) error {
	if arguments < len(f.Parameters) {
		return fmt.Errorf("the argument %s is missing", f.Parameters[arguments])
	}
	return nil
}

// Counts returns the counts that the function accepts when the weights sum to total.
// If a parameter is NULL, it accepts none.
func (f *Symmetric) Counts(parameters []value.Value, total int64) (counts threshold.Counts, null bool, err error) {
	for _, parameter := range parameters {
		if parameter.IsNull() {
			return counts, true, nil
		}
	}
	counts, err = f.counts(parameters, total)
	return counts, false, err
}

type countsFunc = func([]value.Value, int64) (threshold.Counts, error)

func ofTotal(counts func(total int64) threshold.Counts) countsFunc {
	return func(_ []value.Value, total int64) (threshold.Counts, error) { return counts(total), nil }
}

func ofThreshold(counts func(t int64) threshold.Counts) countsFunc {
	return func(parameters []value.Value, total int64) (threshold.Counts, error) {
		t, _, err := ParseThreshold(parameters[0], total)
		return counts(t), err
	}
}

func countsBetween(parameters []value.Value, total int64) (threshold.Counts, error) {
	var bounds [2]int64
	for i, name := range [...]string{"lo", "hi"} {
		bound, _, err := ParseThreshold(parameters[i], total)
		if err != nil {
			return threshold.Counts{}, fmt.Errorf("%s: %w", name, err)
		}
		bounds[i] = bound
	}
	return threshold.Between(bounds[0], bounds[1]), nil
}

func listedCounts(parameters []value.Value, _ int64) (threshold.Counts, error) {
	list, err := terms.ParseJSON(parameters[0].Text())
	if err != nil || parameters[0].Type() != value.TypeText || !list.IsArray() {
		return threshold.Counts{}, fmt.Errorf("counts must be a JSON array such as '[1, 3]', not %v", parameters[0])
	}
	var counts []int64
	for item := range list.Items() {
		count, whole := wholeNumberIn(item)
		switch {
		case !whole:
			return threshold.Counts{}, fmt.Errorf("counts: element %d is %v, not a whole number", len(counts)+1, item)
		case len(counts) == MaxPredicates:
			return threshold.Counts{}, fmt.Errorf("counts: a list has at most %d elements", MaxPredicates)
		}
		counts = append(counts, count)
	}
	return threshold.OneOf(counts...), nil
}
