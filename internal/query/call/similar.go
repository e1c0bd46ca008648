package call

import (
	"fmt"

	"github.com/sqlite-quorum/sqlite-quorum/internal/idset"
	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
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
	prototypes, err := ReadPrototypes(arguments[0])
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

// Prototypes names the rows that others are compared with.
type Prototypes struct {
	IDs *idset.Set
}

var errTooManyPrototypes = fmt.Errorf("there may be at most %d prototypes", MaxPredicates)

// ReadPrototypes reads an id, a JSON array of ids, a bitmap, or NULL for none.
func ReadPrototypes(argument value.Value) (Prototypes, error) {
	var p Prototypes
	var err error
	id, whole := WholeNumber(argument)
	switch {
	case whole:
		p.IDs = idset.Range(id, id)
	case argument.Type() == value.TypeBlob:
		p.IDs, err = idsInBitmap(argument)
	case !argument.IsNull():
		p.IDs, err = idsInArray(argument)
	}
	return p, err
}

func idsInBitmap(argument value.Value) (*idset.Set, error) {
	ids, err := portable.Decode(sqlite.BytesOf(argument))
	if err != nil {
		return nil, fmt.Errorf("rowid: %w", err)
	}
	if ids.Len() > MaxPredicates {
		return nil, errTooManyPrototypes
	}
	return ids, nil
}

func idsInArray(argument value.Value) (*idset.Set, error) {
	if len(argument.Text()) > maxListBytes {
		return nil, errTooManyPrototypes
	}
	list, err := terms.ParseJSON(argument.Text())
	if err != nil || !list.IsArray() {
		return nil, fmt.Errorf("rowid must be a whole number, a JSON array of them or a bitmap, not %v", argument)
	}
	var ids idset.Accumulator
	count := 0
	for item := range list.Items() {
		count++
		if count > MaxPredicates {
			return nil, errTooManyPrototypes
		}
		if item == "null" {
			continue
		}
		id, whole := IDIn(item.Value())
		if !whole || item == "true" || item == "false" {
			return nil, fmt.Errorf("rowid: element %d is %v, not a 64-bit whole number", count, item)
		}
		ids.Add(id)
	}
	return ids.Set(), nil
}
