package terms

import (
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

func TestSplitElements(t *testing.T) {
	for _, test := range []struct {
		text, sep string
		want      []string
	}{
		{"", "|", nil},
		{" | ||", "|", nil},
		{"Drama| Film Noir |Drama", "|", []string{"Drama", "Film Noir", "Drama"}},
		{"a::b:c::", "::", []string{"a", "b:c"}},
		{" a  b ", " ", []string{"a", "b"}},
		{"\ta\n,b", ",", []string{"\ta\n", "b"}},
	} {
		if got := slices.Collect(SplitElements(test.text, test.sep)); !slices.Equal(got, test.want) {
			t.Errorf("SplitElements(%q, %q) = %q, want %q", test.text, test.sep, got, test.want)
		}
	}
}

func TestFold(t *testing.T) {
	for text, want := range map[string]string{
		"Toy Story":     "toy story",
		"AME\u0301LIE":  "amélie",
		"ΟΔΟΣ οδος":     "οδοσ οδοσ",
		"STRAẞE Straße": "straße straße",
		"İıI":           "İıi",
		"\u212aſ":       "ks",
		"\u1112\u1161":  "하",
		"A\xff\xfeB":    "a\ufffd\ufffdb",
	} {
		if got := Fold(text); got != want {
			t.Errorf("Fold(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestFoldOnEveryCodePoint(t *testing.T) {
	for r := range rune(unicode.MaxRune + 1) {
		if !utf8.ValidRune(r) {
			continue
		}
		text, folded := string(r), foldRune(r)
		if !strings.EqualFold(text, string(folded)) || foldRune(unicode.SimpleFold(r)) != folded {
			t.Fatalf("%U folds to %U, which does not stand for exactly its class", r, folded)
		}
		if got := Fold(text); strings.ContainsAny(got, startMark+endMark) {
			t.Fatalf("%U folds to a padding mark", r)
		} else if utf8.RuneCountInString(got) > len(text) {
			t.Fatalf("%U folds to more code points than it has bytes", r)
		}
		if utf8.RuneCountInString(norm.NFD.String(text))*utf8.UTFMax > maxBytesPerRune {
			t.Fatalf("%U can be composed from more than maxBytesPerRune", r)
		}
	}
}

func TestQGrams(t *testing.T) {
	readable := strings.NewReplacer(startMark, "<", endMark, ">")
	for _, test := range []struct {
		text string
		q    int
		want string
	}{
		{"", 3, ""},
		{"Ab", 1, "a b"},
		{"aaa", 2, "<a aa aa a>"},
		{"E\u0301", 3, "<<é <é> é>>"},
		{"日本語", 2, "<日 日本 本語 語>"},
	} {
		got := readable.Replace(strings.Join(slices.Collect(QGrams(test.text, test.q)), " "))
		if got != test.want {
			t.Errorf("QGrams(%q, %d) = %q, want %q", test.text, test.q, got, test.want)
		}
	}
}
