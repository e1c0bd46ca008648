package circuit

import (
	"errors"
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/poll"
	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// Design is a way to build a symmetric function out of gates.
type Design uint8

// The report's four circuits.
const (
	TreeAdder Design = iota
	SidewaysSum
	Sorter
	SumOfProducts
)

// The limits past which a circuit is refused.
const (
	MaxGates        = 1 << 20 // any circuit; the adders reach it at about 150,000 and 210,000 inputs
	MaxSorterInputs = 1 << 12 // an input counts as often as its weight
	MaxProductGates = 1 << 18 // enough for every threshold over 17 inputs
)

// ErrTooLarge marks a query that is past an algorithm's limit.
var ErrTooLarge = errors.New("the query is too large for this algorithm")

// Compile builds the program for f over inputs with the given positive weights, whose sum is f.N().
func Compile(design Design, weights []int, f *symmetric.Function, poller *poll.Poller) (*Program, error) {
	if err := design.check(len(weights), f); err != nil {
		return nil, err
	}
	g := &graph{inputs: len(weights), poller: poller}
	var output wire
	switch design {
	case TreeAdder:
		output = g.compare(g.treeSum(weights), f)
	case SidewaysSum:
		output = g.compare(g.sidewaysSum(weights), f)
	case Sorter:
		output = g.pick(g.sorted(g.replicated(weights)), f)
	case SumOfProducts:
		output = g.sumOfProducts(g.replicated(weights), f)
	}
	switch {
	case poller.Err() != nil:
		return nil, poller.Err()
	case g.abandoned:
		return nil, tooManyGates(len(weights))
	}
	return g.compile(output), nil
}

// check refuses what can be seen to be too large without building it.
func (d Design) check(inputs int, f *symmetric.Function) error {
	switch {
	case d == Sorter && f.N() > MaxSorterInputs:
		return fmt.Errorf("%w: a sorting network takes at most %d inputs, each counted as often as its weight, and here N is %d",
			ErrTooLarge, MaxSorterInputs, f.N())
	case d == SumOfProducts && !productsFit(f):
		return fmt.Errorf("%w: a sum of products has a term for each way to choose %d of %d inputs, which passes its limit of %d gates",
			ErrTooLarge, f.Lowest(), f.N(), MaxProductGates)
	case inputs > MaxGates/4:
		return tooManyGates(inputs)
	}
	return nil
}

func tooManyGates(inputs int) error {
	return fmt.Errorf("%w: the circuit for %d inputs passes the limit of %d gates", ErrTooLarge, inputs, MaxGates)
}
