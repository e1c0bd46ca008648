package call

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Limits of one call.
const (
	MaxPredicates = 1 << 20
	// maxListBytes bounds the time that it takes to count a list.
	maxListBytes = 128 << 20
)

// Kind tells how a predicate was given.
type Kind uint8

// The kinds of predicate.
const (
	Null Kind = iota
	Expression
	Object
	Bitmap
)

// Predicate is one predicate as the user gave it. A Bitmap has no text: its bytes stay in the argument.
type Predicate struct {
	Text string
	// Argument counts from 0 among the arguments that follow the function's parameters, or is inFilter.
	Argument int32
	// element counts from 1 in a list.
	element int32
	Kind    Kind
}

// Blame puts the predicate's place in front of an error.
func (p *Predicate) Blame(err error) error {
	switch {
	case err == nil:
		return nil
	case p.Argument == inFilter && p.element > 0:
		return fmt.Errorf("filter, element %d: %w", p.element, err)
	case p.Argument == inFilter:
		return fmt.Errorf("filter: %w", err)
	case p.element > 0:
		return fmt.Errorf("predicate %d, element %d: %w", p.Argument+1, p.element, err)
	}
	return fmt.Errorf("predicate %d: %w", p.Argument+1, err)
}

// ReadPredicates sorts the arguments that follow a function's parameters into predicates and options.
func ReadPredicates(arguments []value.Value) ([]Predicate, Options, error) {
	var r predicateReader
	err := r.readAll(arguments)
	return r.predicates, r.options, err
}

type predicateReader struct {
	predicates []Predicate
	options    Options
	hasOptions bool
	// ownMembers names the options that the function has for itself, and members has them unread.
	ownMembers []string
	members    map[string]terms.JSON
}

func (r *predicateReader) readAll(arguments []value.Value) error {
	for i, argument := range arguments {
		if err := r.readArgument(i, argument); err != nil {
			return err
		}
	}
	return nil
}

const objectGoesInList = "a predicate in an object goes in a list: [{...}]"

func (r *predicateReader) readArgument(number int, argument value.Value) error {
	next := Predicate{Argument: int32(number)}
	switch argument.Type() {
	case value.TypeNull:
	case value.TypeBlob:
		next.Kind = Bitmap
	case value.TypeText:
		next.Kind = Expression
		next.Text = strings.Clone(argument.Text())
	default:
		return next.Blame(fmt.Errorf("%v is a number, not a predicate: put the predicate in quotes, as in 'year > 2000', "+
			"or use the scalar twin in a WHERE clause", argument))
	}
	json, err := jsonIn(next.Text)
	switch {
	case err != nil:
		return next.Blame(err)
	case json == "":
		return r.add(next)
	case json.IsArray():
		return r.readList(json, next)
	case r.hasOptions:
		return next.Blame(errors.New("options are given twice; " + objectGoesInList))
	}
	r.hasOptions = true
	r.members, err = r.options.readObject(json, r.ownMembers...)
	if err != nil && isPredicateObject(json) {
		return fmt.Errorf("%w; %s", err, objectGoesInList)
	}
	return err
}

func isPredicateObject(object terms.JSON) bool {
	for name := range object.Members() {
		if name == "column" || name == "where" {
			return true
		}
	}
	return false
}

// jsonIn returns the array or object that text is, or "" for an expression, which may start with a [name].
func jsonIn(text string) (terms.JSON, error) {
	start := strings.TrimLeft(text, " \t\r\n")
	switch {
	case start == "" || start[0] != '[' && start[0] != '{':
		return "", nil
	case len(text) > maxListBytes:
		return "", fmt.Errorf("a list has at most %d MiB", maxListBytes>>20)
	}
	json, err := terms.ParseJSON(text)
	if err == nil {
		return json, nil
	}
	if start[0] == '{' || meantAsList(start[1:]) {
		return "", fmt.Errorf("malformed JSON: %w", err)
	}
	return "", nil
}

// meantAsList tells, by what follows the bracket, a faulty list from an expression that starts with a [name].
func meantAsList(inside string) bool {
	inside = strings.TrimSpace(inside)
	return inside == "" || strings.IndexByte(`"'{[`, inside[0]) >= 0 || strings.HasPrefix(inside, "null,")
}

var errTooMany = fmt.Errorf("a query has at most %d predicates", MaxPredicates)

func (r *predicateReader) add(next Predicate) error {
	if len(r.predicates) == MaxPredicates {
		return next.Blame(errTooMany)
	}
	r.predicates = append(r.predicates, next)
	return nil
}

// readList adds the elements of a list. They take the number of their argument from next.
func (r *predicateReader) readList(list terms.JSON, next Predicate) error {
	count := len(r.predicates)
	for range list.Items() {
		count++
		if count > MaxPredicates {
			return next.Blame(errTooMany)
		}
	}
	r.predicates = append(make([]Predicate, 0, count), r.predicates...)
	for item := range list.Items() {
		next.element++
		if err := next.readElement(item); err != nil {
			return err
		}
		r.predicates = append(r.predicates, next)
	}
	return nil
}

func (p *Predicate) readElement(item terms.JSON) error {
	switch {
	case item.IsString():
		p.Kind, p.Text = Expression, item.Value().Text()
	case item.IsObject():
		p.Kind, p.Text = Object, string(item)
	case item == "null":
		p.Kind, p.Text = Null, ""
	default:
		return p.Blame(fmt.Errorf("%v is no predicate: an element is an expression in a string, an object or null", item))
	}
	return nil
}
