package call

import (
	"errors"
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
)

// inFilter is the Argument of the predicates in the option "filter".
const inFilter = -1

var errNullFilter = errors.New("null is no condition: leave the filter out, or give [] to keep every row")

// readFilter reads one element of a list of predicates, or such a list.
func (o *Options) readFilter(member terms.JSON) error {
	if member == "" {
		return nil
	}
	first := Predicate{Argument: inFilter}
	if member.IsArray() {
		var r predicateReader
		if err := r.readList(member, first); err != nil {
			return err
		}
		o.Filter = r.predicates
	} else {
		if err := first.readElement(member); err != nil {
			return err
		}
		o.Filter = []Predicate{first}
	}
	for i := range o.Filter {
		if err := o.Filter[i].checkAsFilter(); err != nil {
			return o.Filter[i].Blame(err)
		}
	}
	return nil
}

// checkAsFilter refuses null, since a program that has no condition to give must not get no rows, or all, unawares.
func (p *Predicate) checkAsFilter() error {
	if p.Kind == Null {
		return errNullFilter
	}
	if p.Kind != Object {
		return nil
	}
	for name, member := range terms.JSON(p.Text).Members() {
		if name == "weight" {
			return errors.New(`a filter does not count, so it takes no "weight"`)
		}
		if name == "where" && member == "null" {
			return errNullFilter
		}
	}
	return nil
}

// countIn reads a member that is a whole number from 1, or gives 0 if it is absent.
func countIn(name string, member terms.JSON) (int64, error) {
	if member == "" {
		return 0, nil
	}
	count, whole := wholeNumberIn(member)
	if !whole || count < 1 {
		return 0, fmt.Errorf("%q must be a whole number from 1, not %v", name, member)
	}
	return count, nil
}

// RefuseTop is for the functions that have no best rows to keep.
func (o *Options) RefuseTop() error {
	if o.Top == 0 {
		return nil
	}
	return errors.New(`options: only the row sets and match_facets take "top"`)
}
