package call

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// SimilarOptions are the options of a comparison with prototypes.
type SimilarOptions struct {
	Options
	// Columns is nil for all but the QGRAM ones.
	Columns []string
	// Weights is keyed by sqltext.Fold of a column's name.
	Weights      map[string]uint16
	IDF          bool
	IgnoreValues []value.Value
}

var similarMembers = []string{"columns", "weights", "ignore_values"}

// ReadSimilarOptions is ReadOptions with the members that only similar takes.
func ReadSimilarOptions(argument value.Value) (*SimilarOptions, error) {
	o := new(SimilarOptions)
	members, err := o.readArgument(argument, similarMembers...)
	if err != nil {
		return nil, err
	}
	if err := o.readComparison(members); err != nil {
		return nil, fmt.Errorf("options: %w", err)
	}
	return o, nil
}

func (o *SimilarOptions) readComparison(members map[string]terms.JSON) error {
	return errors.Join(o.readColumns(members["columns"]), o.readWeights(members["weights"]), o.readIgnored(members["ignore_values"]))
}

func (o *SimilarOptions) readColumns(list terms.JSON) (err error) {
	o.Columns, err = columnsIn(list)
	return err
}

func (o *SimilarOptions) readWeights(weights terms.JSON) error {
	if weights == "" {
		return nil
	}
	if weights.IsString() && strings.EqualFold(weights.Value().Text(), "idf") {
		o.IDF = true
		return nil
	}
	if !weights.IsObject() {
		return fmt.Errorf(`"weights" must be "idf" or an object such as {"director": 3}, not %v`, weights)
	}
	o.Weights = map[string]uint16{}
	for name, member := range weights.Members() {
		weight, whole := wholeNumberIn(member)
		_, repeated := o.Weights[sqltext.Fold(name)]
		switch {
		case !whole || weight < 0 || weight > math.MaxUint16:
			return fmt.Errorf("the weight of %.80q must be a whole number from 0 to 65,535, not %v", name, member)
		case repeated:
			return fmt.Errorf("the weight of %.80q is given twice", name)
		case len(o.Weights) == maxNamedColumns:
			return fmt.Errorf(`"weights" takes at most %d names`, maxNamedColumns)
		}
		o.Weights[sqltext.Fold(name)] = uint16(weight)
	}
	return nil
}

func (o *SimilarOptions) readIgnored(list terms.JSON) error {
	if list == "" {
		return nil
	}
	if !list.IsArray() {
		return fmt.Errorf(`"ignore_values" must be an array such as [0, "", "?"], not %v`, list)
	}
	for item := range list.Items() {
		v, isValue := valueIn(item)
		if !isValue {
			return fmt.Errorf(`"ignore_values": %v is not a number, a string or {"blob": "hex digits"}`, item)
		}
		if v.IsNull() {
			continue
		}
		o.IgnoreValues = append(o.IgnoreValues, v)
		if len(o.IgnoreValues) > MaxBoundValues {
			return fmt.Errorf(`"ignore_values" takes at most %d values`, MaxBoundValues)
		}
	}
	return nil
}
