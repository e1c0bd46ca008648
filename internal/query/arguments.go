package query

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

type predicateKind uint8

const (
	// never is NULL.
	never predicateKind = iota
	expression
	object
	bitmap
)

// predicate is one criterion as the user gave it, and how the index answers it.
type predicate struct {
	text string
	// node is nil where the predicate needs a scan.
	node *node
	// argument counts from 0 among the predicates' arguments, and element from 1 in a list.
	argument, element int32
	kind              predicateKind
}

// blame puts the predicate's place in front of an error.
func (p *predicate) blame(err error) error {
	switch {
	case err == nil:
		return nil
	case p.element > 0:
		return fmt.Errorf("predicate %d, element %d: %w", p.argument+1, p.element, err)
	}
	return fmt.Errorf("predicate %d: %w", p.argument+1, err)
}

// readArguments sorts the arguments that follow a function's parameters into predicates and options.
func (p *plan) readArguments(arguments []value.Value) error {
	hasOptions := false
	for i, argument := range arguments {
		next := predicate{argument: int32(i)}
		switch argument.Type() {
		case value.TypeNull:
		case value.TypeBlob:
			next.kind = bitmap
		case value.TypeText:
			next.kind, next.text = expression, strings.Clone(argument.Text())
		default:
			return next.blame(fmt.Errorf("%v is a number, not a predicate: put the predicate in quotes, as in 'year > 2000', "+
				"or use the scalar twin in a WHERE clause", argument))
		}
		json, err := jsonIn(next.text)
		switch {
		case err != nil:
			return next.blame(err)
		case json == "":
			err = p.add(next)
		case json.IsArray():
			err = p.readList(json, next)
		case hasOptions:
			err = next.blame(errors.New("options are given twice; a predicate in an object goes in a list: [{...}]"))
		default:
			hasOptions = true
			if _, err = p.options.parse(json); err != nil &&
				(strings.Contains(next.text, `"column"`) || strings.Contains(next.text, `"where"`)) {
				err = fmt.Errorf("%w; a predicate in an object goes in a list: [{...}]", err)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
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

func (p *plan) add(next predicate) error {
	if len(p.predicates) == MaxPredicates {
		return next.blame(errTooMany)
	}
	p.predicates = append(p.predicates, next)
	return nil
}

func (p *plan) readList(list terms.JSON, next predicate) error {
	count := len(p.predicates)
	for range list.Items() {
		if count++; count > MaxPredicates {
			return next.blame(errTooMany)
		}
	}
	p.predicates = append(make([]predicate, 0, count), p.predicates...)
	for item := range list.Items() {
		switch next.element++; {
		case item.IsString():
			next.kind, next.text = expression, item.Value().Text()
		case item.IsObject():
			next.kind, next.text = object, string(item)
		case item == "null":
			next.kind, next.text = never, ""
		default:
			return next.blame(fmt.Errorf("%v is no predicate: an element is an expression in a string, an object or null", item))
		}
		p.predicates = append(p.predicates, next)
	}
	return nil
}
