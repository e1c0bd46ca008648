package call

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Fuzzy is the arguments of fuzzy(column, text, max_edits [, options]).
type Fuzzy struct {
	Column value.Value
	// Text may be of any type.
	Text value.Value
	// MaxEdits is negative if no row can be within the bound, as when that is NULL.
	MaxEdits int
	// Options is unread, since a cached plan has read it before. It is NULL if it was left out.
	Options value.Value
}

var metricMembers = []string{"transpositions", "unaccent"}

// ReadFuzzyOptions is ReadOptions with the members that say how edits are counted.
func ReadFuzzyOptions(argument value.Value) (Options, terms.Metric, error) {
	var o Options
	members, err := o.readArgument(argument, metricMembers...)
	if err != nil {
		return o, terms.Metric{}, err
	}
	metric, err := metricIn(members)
	return o, metric, err
}

// ReadMetric reads the options of fuzzy's twins, which have no table and so take only how edits are counted.
func ReadMetric(argument value.Value) (terms.Metric, error) {
	if argument.IsNull() {
		return terms.Metric{}, nil
	}
	object, err := jsonIn(argument.Text())
	if argument.Type() != value.TypeText || err == nil && (object == "" || !object.IsObject()) {
		return terms.Metric{}, fmt.Errorf(`the options must be a JSON object such as '{"unaccent": true}', not %v`, argument)
	}
	if err != nil {
		return terms.Metric{}, fmt.Errorf("options: %w", err)
	}
	members, err := membersOf(object, metricMembers)
	if err != nil {
		return terms.Metric{}, fmt.Errorf("options: %w", err)
	}
	return metricIn(members)
}

func metricIn(members map[string]terms.JSON) (metric terms.Metric, err error) {
	metric.Transpositions, err = switchIn("transpositions", members["transpositions"])
	if err != nil {
		return metric, err
	}
	metric.Unaccent, err = switchIn("unaccent", members["unaccent"])
	return metric, err
}

// switchIn also takes 1 and 0, which is how SQLite's json_object writes TRUE and FALSE.
func switchIn(member string, j terms.JSON) (bool, error) {
	switch j {
	case "true", "1":
		return true, nil
	case "false", "0", "":
		return false, nil
	}
	return false, fmt.Errorf("options: %q must be true or false, not %v", member, j)
}

// ReadFuzzy checks the arguments of fuzzy.
func ReadFuzzy(arguments []value.Value) (Fuzzy, error) {
	if len(arguments) != 3 && len(arguments) != 4 {
		return Fuzzy{}, fmt.Errorf("the arguments are (column, text, max_edits [, options]), but there are %d", len(arguments))
	}
	c := Fuzzy{Column: arguments[0], Text: arguments[1], MaxEdits: -1}
	if c.Column.Type() != value.TypeText || c.Column.Text() == "" {
		return Fuzzy{}, fmt.Errorf("the column must be a name in quotes, as in fuzzy('title', 'Alien', 1), not %v", c.Column)
	}
	bound := arguments[2]
	maxEdits, whole := WholeNumber(bound)
	if !whole && !bound.IsNull() {
		return Fuzzy{}, fmt.Errorf("max_edits must be a whole number, not %v", bound)
	}
	if whole && maxEdits >= 0 {
		c.MaxEdits = terms.ClampEdits(maxEdits)
	}
	if len(arguments) == 4 {
		c.Options = arguments[3]
	}
	return c, nil
}
