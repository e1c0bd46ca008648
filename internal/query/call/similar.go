package call

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Similar is the arguments of similar(rowid, T [, options]).
type Similar struct {
	Prototypes Prototypes
	// T is known to be valid. A share can be worked out only once the weights are known.
	T value.Value
	// Options is unread, since a cached plan has read it before. It is NULL if it was left out.
	Options value.Value
}

// ReadSimilar checks the arguments of similar.
func ReadSimilar(arguments []value.Value) (Similar, error) {
	if len(arguments) != 2 && len(arguments) != 3 {
		return Similar{}, fmt.Errorf("the arguments are (rowid, T [, options]), but there are %d", len(arguments))
	}
	prototypes, err := ReadPrototypes("rowid", arguments[0])
	if err != nil {
		return Similar{}, err
	}
	c := Similar{Prototypes: prototypes, T: arguments[1]}
	if len(arguments) == 3 {
		c.Options = arguments[2]
	}
	_, _, err = ParseThreshold(c.T, 0)
	return c, err
}
