package catalog

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltext"
	"github.com/sqlite-quorum/sqlite-quorum/internal/value"
)

// Collation returns the collation of that name, if it is built in and has not been replaced.
//
// SQLite does not tell which are its own, so a collation is judged by how it orders some sample texts.
func (r *Routines) Collation(name string) (collation value.Collation, builtin bool, err error) {
	collation, builtin = value.BuiltinCollation(name)
	if !builtin {
		return collation, false, nil
	}
	genuine, known := r.genuine[collation]
	if !known {
		genuine, err = r.ordersAsBuiltin(name, collation)
	}
	if err == nil {
		r.genuine[collation] = genuine
	}
	return collation, genuine, err
}

// pairsPerStatement keeps within the lowest limits that SQLite suggests to hosts.
const pairsPerStatement = 8

// ordersAsBuiltin compares each sample with the next. Two orders that agree on those agree on all pairs.
func (r *Routines) ordersAsBuiltin(name string, collation value.Collation) (bool, error) {
	signs := make([]string, pairsPerStatement)
	for i := range signs {
		signs[i] = fmt.Sprintf("(?%d > ?%d COLLATE %s) - (?%[1]d < ?%[2]d COLLATE %[3]s)", i+1, i+2, sqltext.Name(name))
	}
	sql := "SELECT " + strings.Join(signs, ", ")
	samples := sortedSamples()[collation]
	agrees := true
	for next := 0; agrees && next < len(samples)-1; next += pairsPerStatement {
		texts := samples[min(next, len(samples)-1-pairsPerStatement):][:pairsPerStatement+1]
		err := r.conn.Each(sql, texts, func(row []value.Value) error {
			for i, sign := range row {
				agrees = agrees && sign.Int() == int64(value.Compare(texts[i], texts[i+1], collation))
			}
			return nil
		})
		if err != nil {
			return false, err
		}
	}
	return agrees, nil
}

var sortedSamples = sync.OnceValue(func() map[value.Collation][]value.Value {
	sorted := map[value.Collation][]value.Value{}
	for _, name := range []string{"binary", "nocase", "rtrim"} {
		collation, _ := value.BuiltinCollation(name)
		texts := commonSamples
		// Nearly every connection asks about BINARY, so it gets only as many as one statement compares.
		if collation != value.Binary {
			texts = slices.Concat(commonSamples, thoroughSamples())
		}
		for _, text := range texts {
			sorted[collation] = append(sorted[collation], value.Text(text))
		}
		slices.SortFunc(sorted[collation], func(a, b value.Value) int { return value.Compare(a, b, collation) })
	}
	return sorted
})

// commonSamples tell apart the collations that ignore case, spaces or accents, or that read numbers.
var commonSamples = []string{"a", "A", "a ", "a\n", " a", "a10", "a9", "e", "é"}

// thoroughSamples has each ASCII character, and others that collations often fold or skip, in each place of a word.
func thoroughSamples() []string {
	characters := []rune("\u0085\u00a0\u00ad\u0301\u200b\u2028\u2003\u3000\ufeff\u212aÉéÅåßİıΣσςЖжＡａ’–中😀")
	for c := rune(1); c < 0x80; c++ {
		characters = append(characters, c)
	}
	long := strings.Repeat("m", 300)
	texts := []string{"", "mm", "m", "m\x00", "m  ", "m  m", "m \t", "m\r\n", "ss", "e\u0301", "01", "1.0", "10", "the m", long + "a", long + "b"}
	for _, c := range characters {
		texts = append(texts, "m"+string(c), string(c)+"m")
		if isLetter := 'a' <= c|0x20 && c|0x20 <= 'z'; !isLetter {
			texts = append(texts, "m"+string(c)+"m")
		}
	}
	return texts
}
