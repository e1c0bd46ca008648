package csvfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// saver writes a table in a random combination of the ways in which people save one.
type saver struct {
	*rand.Rand
	separator, padding, lineStop string
	quoteAll, decimalComma       bool
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func (s saver) chance() bool { return s.IntN(3) == 0 }

func (s saver) line(values []any) string {
	cells := make([]string, len(values))
	for i, value := range values {
		switch value := value.(type) {
		case float64:
			cells[i] = strconv.FormatFloat(value, 'f', 2, 64)
			if s.decimalComma {
				cells[i] = strings.ReplaceAll(cells[i], ".", ",")
			}
		case string, int64:
			cells[i] = fmt.Sprint(value)
		}
		if s.quoteAll || strings.ContainsAny(cells[i], s.separator+"\"\n") {
			cells[i] = `"` + strings.ReplaceAll(cells[i], `"`, `""`) + `"`
		}
	}
	return strings.Join(cells, s.padding+s.separator+s.padding) + s.lineStop + "\n"
}

func (s saver) save(header []any, rows [][]any) (stored, text string) {
	blank := func() string { return oneOf(s.Rand, "\n", "  \n", s.line(make([]any, len(header)))) }
	if s.chance() {
		title := make([]any, oneOf(s.Rand, 1, len(header)))
		title[0] = oneOf(s.Rand, "Sales", "Sales 2024", "Sales, by month; net")
		text = s.line(title) + oneOf(s.Rand, "", blank())
	}
	text += s.line(header)
	for _, row := range rows {
		text += s.line(row)
		if s.IntN(10) == 0 {
			text += blank()
		}
	}
	if s.chance() {
		text = strings.TrimSuffix(text, "\n")
	}
	text = strings.ReplaceAll(text, "\n", oneOf(s.Rand, "\n", "\r\n", "\r"))
	stored, _ = oneOf[encoding.Encoding](s.Rand, unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)).NewEncoder().String(text)
	if s.IntN(10) == 0 {
		var zipped bytes.Buffer
		writer := gzip.NewWriter(&zipped)
		_, _ = writer.Write([]byte(stored))
		_ = writer.Close()
		stored = zipped.String()
	}
	return stored, text
}

func randomValue(random *rand.Rand, kind int) any {
	switch kind {
	case 0:
		return random.Int64N(20_000) - 100
	case 1:
		return float64(random.IntN(5000)-100) + 0.25
	case 2:
		return fmt.Sprintf("0%d", random.IntN(1000))
	case 3:
		return fmt.Sprintf("%d.%d.2024", 1+random.IntN(28), 1+random.IntN(12))
	}
	return oneOf(random, "Zoë", "São Paulo", "tea, cake", "a; b", `say "hi"`, "two\nlines", "O’Neil", "x|y", "plain")
}

func TestATableIsTheSameHoweverItWasSaved(t *testing.T) {
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 1))
		var header []any
		rows := make([][]any, 3+random.IntN(8))
		for column := range 2 + random.IntN(5) {
			header = append(header, fmt.Sprintf("%s %c", oneOf(random, "name", "Größe", "cost"), 'a'+column))
			kind := random.IntN(5)
			for i := range rows {
				value := randomValue(random, kind)
				if column > 0 && i != 1 && random.IntN(6) == 0 {
					value = nil
				}
				rows[i] = append(rows[i], value)
			}
		}
		want := strings.ReplaceAll(rowText(header), `"`, "") + ":"
		for _, row := range rows {
			want += " " + rowText(row)
		}

		s := saver{Rand: random, separator: oneOf(random, ",", ";", "\t"), padding: oneOf(random, "", "", " ")}
		s.quoteAll, s.decimalComma, s.lineStop = s.chance(), s.chance(), oneOf(random, "", "", s.separator)
		stored, text := s.save(header, rows)
		if got, _ := read(t, stored, Options{}); got != want {
			t.Errorf("seed %d: %q\n got: %s\nwant: %s", seed, text, got, want)
		}
	}
}
