package textfile

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func encoded(t *testing.T, name, text string) string {
	t.Helper()
	named, err := namedCharset(name)
	if err != nil {
		t.Fatal(err)
	}
	stored, err := named.encoding.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

func zipped(text string) string {
	var stored bytes.Buffer
	writer := gzip.NewWriter(&stored)
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return stored.String()
}

func wantText(t *testing.T, stored, encoding, want string) {
	t.Helper()
	got, _, err := Decode(t.Context(), stored, Options{Encoding: encoding})
	if err != nil || got != want {
		t.Errorf("%.60q as %q gave %.60q, %v", stored, encoding, got, err)
	}
}

func wantError(t *testing.T, stored, encoding, part string) {
	t.Helper()
	got, _, err := Decode(t.Context(), stored, Options{Encoding: encoding})
	if err == nil || !strings.Contains(WithRemedy(err).Error(), part) {
		t.Errorf("%.60q gave %.60q, %v; want an error with %q", stored, got, err, part)
	}
}

func TestUnicodeIsFoundWithOrWithoutAMark(t *testing.T) {
	const text = "name,city\r\nZoë,東京 😀\r"
	for _, marked := range markedCharsets {
		wantText(t, encoded(t, marked.name, "\ufeff"+text), "", text)
		wantText(t, zipped(encoded(t, marked.name, "\ufeff"+text)), "", text)
		wantText(t, encoded(t, marked.name, text), marked.name, text)
	}
	for _, name := range []string{"UTF-8", "UTF-16LE", "UTF-16BE"} {
		wantText(t, encoded(t, name, text), "", text)
	}
}

func TestWesternTextIsWindows1252(t *testing.T) {
	for _, text := range []string{
		"Zoë, café", "Größe;5 €", "l’été – « œuvre »…", "“CAFÉ”", "Škoda, Žižek", "¿Qué año?", "hääyö", "Þórður",
		"5 µm², 20 °C, ½", "„Fuß“", "Brand™ ®", "——————", "São João",
	} {
		wantText(t, encoded(t, "windows-1252", text), "", text)
	}
}

func TestTheEncodingIsJudgedOnTheWholeFile(t *testing.T) {
	start := strings.Repeat("plain,words\r", 100_000)
	text, guess, err := Decode(t.Context(), start+"a,caf\xe9 noir", Options{})
	if err != nil || text != start+"a,café noir" || guess.Line != 100_001 || !strings.Contains(guess.What, `"café"`) {
		t.Error(guess, err)
	}
	wantError(t, "café\n"+start+"caf\xe9", "", "line 100002: the text is not UTF-8, though line 1")
	wantError(t, "caf\xe9\n"+start+"café", "", "line 1: the text is not UTF-8, though line 100002")
	wantError(t, "café caf\xe9", "", "one encoding")
	wantError(t, "\ufeffa\ncaf\xe9", "", "line 2: the text is not valid UTF-8")
	wantError(t, "\xff\xfea\x00\n\x00b", "", "line 2: the text is not valid UTF-16LE")
	for shift := range 4 { // The characters of a long line straddle the buffers.
		long := strings.Repeat("x", shift) + strings.Repeat("😀", 100_000)
		wantText(t, long, "", long)
	}
}

func TestOtherEncodingsMustBeNamed(t *testing.T) {
	for name, text := range map[string]string{
		"windows-1251": "Москва", "koi8-r": "Москва", "windows-1253": "Αθήνα", "shift_jis": "東京タワー", "gbk": "上海浦东",
		"euc-kr": "서울특별시", "macintosh": "café", "cp850": "Köln", "windows-1250": "Wrocław",
	} {
		stored := encoded(t, name, "city\n"+text)
		wantError(t, stored, "", "line 2: the text is not UTF-8")
		wantText(t, stored, name, "city\n"+text)
	}
	wantError(t, "a", "klingon", `no encoding "klingon"`)
}

func TestWhatIsNotTextIsNamed(t *testing.T) {
	wantError(t, "PK\x03\x04\x14\x00", "", "save the sheet as CSV")
	wantError(t, zipped("SQLite format 3\x00"), "", "a SQLite database")
	whole := zipped(strings.Repeat("café,b\n", 50_000))
	for _, size := range []int{2, 12, len(whole) / 2, len(whole) - 1} {
		wantError(t, whole[:size], "", "damaged or cut short")
	}
}

func TestLineEnds(t *testing.T) {
	const text = "a\nb\r\nc\r\rd\n\r\ne\r"
	for _, reader := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text)), strings.NewReader(text[:len(text)-1])} {
		var got []string
		lines := newLines(reader)
		for {
			line, err := lines.Next()
			if err != nil {
				break
			}
			got = append(got, string(line))
		}
		if !slices.Equal(got, []string{"a", "b", "c", "", "d", "", "e"}) || lines.Number() != 7 {
			t.Errorf("%q", got)
		}
	}
	_, err := newLines(strings.NewReader(strings.Repeat("x", MaxLine+1))).Next()
	if err == nil || !strings.Contains(err.Error(), "line 1: the line is longer than the limit of 16 MiB") {
		t.Error(err)
	}
}

func TestAStalledStreamCanBeAbandoned(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	stalled, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Spool(ctx, stalled, Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
