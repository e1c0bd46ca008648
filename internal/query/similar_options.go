package query

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/catalog"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// readOptions reads the last argument of similar or fuzzy, if there is one: an object, or the name of a table.
func (p *plan) readOptions(option []value.Value, more ...string) (map[string]terms.JSON, error) {
	if len(option) == 0 || option[0].IsNull() {
		return nil, nil
	}
	text := strings.Clone(option[0].Text())
	json, err := jsonIn(text)
	switch {
	case option[0].Type() != value.TypeText || text == "" || json != "" && !json.IsObject():
		return nil, fmt.Errorf("the options must be a JSON object or the name of a table, not %v", option[0])
	case err != nil:
		return nil, fmt.Errorf("options: %w", err)
	case json == "":
		p.options.table = text
		return nil, nil
	}
	return p.options.parse(json, more...)
}

// similarOptions are the members that only similar takes.
type similarOptions struct {
	// columns is nil for all but the QGRAM ones.
	columns      []string
	weights      map[string]uint16
	idf          bool
	ignoreValues []value.Value
}

func (o *similarOptions) read(members map[string]terms.JSON) error {
	return errors.Join(o.readColumns(members["columns"]), o.readWeights(members["weights"]), o.readIgnored(members["ignore_values"]))
}

// maxNamedColumns is the most columns that a table can have.
const maxNamedColumns = math.MaxInt16

func (o *similarOptions) readColumns(list terms.JSON) error {
	if list == "" {
		return nil
	}
	if list.IsArray() {
		for item := range list.Items() {
			name, err := nameIn("columns", item)
			if err != nil {
				return err
			}
			if o.columns = append(o.columns, name); len(o.columns) > maxNamedColumns {
				return fmt.Errorf(`"columns" takes at most %d names`, maxNamedColumns)
			}
		}
	}
	if o.columns == nil {
		return fmt.Errorf(`"columns" must be an array of one name or more, not %v`, list)
	}
	return nil
}

func (o *similarOptions) readWeights(weights terms.JSON) error {
	if weights == "" {
		return nil
	}
	if o.idf = weights.IsString() && strings.EqualFold(weights.Value().Text(), "idf"); o.idf {
		return nil
	}
	if !weights.IsObject() {
		return fmt.Errorf(`"weights" must be "idf" or an object such as {"director": 3}, not %v`, weights)
	}
	o.weights = map[string]uint16{}
	for name, member := range weights.Members() {
		weight, whole := wholeNumberIn(member)
		_, repeated := o.weights[sqltext.Fold(name)]
		switch {
		case !whole || weight < 0 || weight > math.MaxUint16:
			return fmt.Errorf("the weight of %.80q must be a whole number from 0 to 65,535, not %v", name, member)
		case repeated:
			return fmt.Errorf("the weight of %.80q is given twice", name)
		case len(o.weights) == maxNamedColumns:
			return fmt.Errorf(`"weights" takes at most %d names`, maxNamedColumns)
		}
		o.weights[sqltext.Fold(name)] = uint16(weight)
	}
	return nil
}

func (o *similarOptions) readIgnored(list terms.JSON) error {
	if list == "" {
		return nil
	}
	if !list.IsArray() {
		return fmt.Errorf(`"ignore_values" must be an array such as [0, "", "?"], not %v`, list)
	}
	for item := range list.Items() {
		v := item.Value()
		if item.IsObject() || item.IsArray() {
			var isBlob bool
			if v, isBlob = blobIn(item); !isBlob {
				return fmt.Errorf(`"ignore_values": %v is not a number, a string or {"blob": "hex digits"}`, item)
			}
		}
		if v.IsNull() {
			continue
		}
		if o.ignoreValues = append(o.ignoreValues, v); len(o.ignoreValues) > maxBoundValues {
			return fmt.Errorf(`"ignore_values" takes at most %d values`, maxBoundValues)
		}
	}
	return nil
}

func (o *similarOptions) weigh(table *catalog.Table, columns []comparedColumn) error {
	compared := map[string]bool{}
	for i := range columns {
		name := sqltext.Fold(columns[i].Name)
		weight, given := o.weights[name]
		if !given {
			weight = 1
		}
		columns[i].weight, compared[name] = weight, true
	}
	for name := range o.weights {
		switch {
		case table.Column(name) == nil:
			return fmt.Errorf(`"weights": no column %.80q in %v`, name, table)
		case !compared[name] && o.columns == nil:
			return fmt.Errorf(`"weights": %.80q is not compared unless "columns" names it`, name)
		}
	}
	return nil
}
