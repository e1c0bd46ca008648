package terms

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// SetElements yields the elements of a value of a SET column, of any type, as [JSONSeq] does.
//
// The array may be text, text in a blob, or JSONB. NULL, an empty value and
// JSON's null, which is how Go writes a nil slice, are the empty set.
func SetElements(set value.Value) (iter.Seq[value.Value], error) {
	text := set.Text()
	switch set.Type() {
	case value.TypeInt, value.TypeReal:
		return nil, ErrNotArray
	case value.TypeBlob:
		var err error
		text, err = jsonInBlob(text)
		if err != nil {
			return nil, err
		}
	}
	if strings.Trim(text, jsonSpace) == "null" {
		text = ""
	}
	return JSONSeq(text)
}

// jsonInBlob tries JSONB first, as SQLite does. Text that starts with "[" also starts like a JSONB array.
func jsonInBlob(blob string) (string, error) {
	text, err := textOfJSONB(blob)
	switch {
	case err == nil:
		return text, nil
	case errors.Is(err, errDeepJSONB):
		return "", fmt.Errorf("%w (%w)", ErrNotArray, err)
	// In a UTF-16 database, text cast to a blob is UTF-16. JSON starts with ASCII and has no NUL, which tells them apart.
	case len(blob) >= 2 && blob[0] == 0:
		return fromUTF16(blob, binary.BigEndian)
	case len(blob) >= 2 && blob[1] == 0:
		return fromUTF16(blob, binary.LittleEndian)
	}
	return blob, nil
}

func fromUTF16(blob string, order binary.ByteOrder) (string, error) {
	units := make([]uint16, len(blob)/2)
	for i := range units {
		units[i] = order.Uint16([]byte{blob[2*i], blob[2*i+1]})
	}
	runes := utf16.Decode(units)
	if len(blob)%2 != 0 || !slices.Equal(utf16.Encode(runes), units) {
		return "", ErrNotArray
	}
	return string(runes), nil
}
