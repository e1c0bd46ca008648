package threshold

import (
	"fmt"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/threshold/internal/symmetric"
)

// Algorithm is a way to compute a query. All give the same answer.
type Algorithm uint8

// Auto is the vector kernel, which chooses a method for each chunk of ids.
const Auto Algorithm = 0

// Algorithms lists every algorithm.
func Algorithms() []Algorithm { return []Algorithm{Auto} }

// ParseAlgorithm returns the algorithm with the given name, in any letter case.
func ParseAlgorithm(name string) (Algorithm, error) {
	if !strings.EqualFold(name, Auto.String()) {
		return Auto, fmt.Errorf("no algorithm %q", name)
	}
	return Auto, nil
}

func (a Algorithm) String() string { return "auto" }

// run computes f, which never accepts 0, by an algorithm other than Auto.
func (a Algorithm) run(*Query, symmetric.Function) (*Set, error) {
	return nil, fmt.Errorf("no algorithm number %d", a)
}
