package call

import (
	"fmt"
	"strings"

	"github.com/sqlite-quorum/sqlite-quorum/internal/portable"
	"github.com/sqlite-quorum/sqlite-quorum/internal/sqlite"
	"github.com/sqlite-quorum/sqlite-quorum/internal/terms"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Prototypes names the rows that others are compared with. What some of it means depends on the table's keys.
type Prototypes struct {
	// IDs are the integers, and the blobs inside an array, in any order.
	IDs []value.Value
	// Texts are keys where the table has them.
	Texts []PrototypeText
	// Blob is a key if the table has blob keys, and else a bitmap. It is borrowed, and NULL if none was given.
	Blob value.Value
	// Values is set for a prototype that is given as values, and the rest is then empty.
	Values []ColumnValues

	// name is that of the argument, for messages.
	name string
}

// PrototypeText is a text that is not the plain text of an integer.
type PrototypeText struct {
	// Key is borrowed.
	Key value.Value
	// Number is the id that the text stands for if it is no key, as '007' does for 7. It is NULL for other text.
	Number value.Value
	// element counts from 1 in an array, and is 0 outside one.
	element int
}

// NotAnID returns the error for a text that is no number, on a table that cannot have it as a key.
func (p *Prototypes) NotAnID(t PrototypeText) error {
	if t.element == 0 {
		return p.notPrototypes(t.Key)
	}
	return p.notAnElement(t.element, fmt.Sprintf("%q", value.Excerpt(t.Key.Text())))
}

func (p *Prototypes) notPrototypes(argument value.Value) error {
	return fmt.Errorf("%s must be a whole number, a JSON array of them or a bitmap, not %v; "+
		"text names a row only where the index has text keys", p.name, argument)
}

func (p *Prototypes) notAnElement(number int, item any) error {
	return fmt.Errorf("%s: element %d is %v, not a 64-bit whole number or a key", p.name, number, item)
}

func (p *Prototypes) tooMany() error {
	return fmt.Errorf("%s: there may be at most %d prototypes or excluded ids", p.name, MaxPredicates)
}

// ReadPrototypes reads an id, a JSON array of ids, a bitmap, a JSON object of values, or NULL for none.
func ReadPrototypes(name string, argument value.Value) (Prototypes, error) {
	p := Prototypes{name: name}
	var err error
	switch {
	case argument.IsNull():
	case argument.Type() == value.TypeBlob:
		p.Blob = argument
	case opensWith(argument.Text(), "{"):
		err = p.addObject(argument.Text())
	case opensWith(argument.Text(), "["):
		err = p.addArray(argument)
	case argument.Type() == value.TypeText:
		p.addText(argument, 0)
	default:
		id, whole := argument.Whole()
		if !whole {
			return p, p.notPrototypes(argument)
		}
		p.IDs = []value.Value{value.Int(id)}
	}
	return p, err
}

// opensWith tells an array or object from a key. Text that only has its bracket after some space is a key unless it is valid JSON.
func opensWith(text, bracket string) bool {
	if !strings.HasPrefix(strings.TrimLeft(text, " \t\r\n"), bracket) {
		return false
	}
	if text[0] == bracket[0] || len(text) > maxListBytes {
		return true
	}
	_, err := terms.ParseJSON(text)
	return err == nil
}

func (p *Prototypes) addText(text value.Value, element int) {
	if id, isPlain := text.Whole(); isPlain {
		p.IDs = append(p.IDs, value.Int(id))
		return
	}
	t := PrototypeText{Key: text, element: element}
	if id, whole := WholeNumber(text); whole {
		t.Number = value.Int(id)
	}
	p.Texts = append(p.Texts, t)
}

func (p *Prototypes) addArray(argument value.Value) error {
	if len(argument.Text()) > maxListBytes {
		return p.tooMany()
	}
	list, err := terms.ParseJSON(argument.Text())
	if err != nil {
		return fmt.Errorf("%s must be a whole number, a JSON array of them or a bitmap, not %v; "+
			"a key that begins with [ goes inside an array, as a string", p.name, argument)
	}
	return p.addElements(list)
}

func (p *Prototypes) addElements(list terms.JSON) error {
	count := 0
	for item := range list.Items() {
		count++
		if count > MaxPredicates {
			return p.tooMany()
		}
		if err := p.addElement(item, count); err != nil {
			return err
		}
	}
	return nil
}

func (p *Prototypes) addElement(item terms.JSON, number int) error {
	switch {
	case item == "null":
	case item.IsString():
		p.addText(item.Value(), number)
	case item.IsObject():
		blob, isBlob := valueIn(item)
		if !isBlob {
			return p.notAnElement(number, item)
		}
		p.IDs = append(p.IDs, blob)
	default:
		id, whole := IDIn(item.Value())
		if !whole || item == "true" || item == "false" {
			return p.notAnElement(number, item)
		}
		p.IDs = append(p.IDs, value.Int(id))
	}
	return nil
}

// InBitmap returns the ids in Blob, read as a bitmap.
func (p *Prototypes) InBitmap() ([]value.Value, error) {
	set, err := portable.Decode(sqlite.BytesOf(p.Blob))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.name, err)
	}
	if set.Len() > MaxPredicates {
		return nil, p.tooMany()
	}
	ids := make([]value.Value, 0, set.Len())
	for id := range set.All() {
		ids = append(ids, value.Int(id))
	}
	return ids, nil
}
