package terms

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func tableDistance(a, b []rune, transpositions bool) int {
	table := make([][]int, len(a)+1)
	for i := range table {
		table[i] = make([]int, len(b)+1)
		for j := range table[i] {
			if i == 0 || j == 0 {
				table[i][j] = i + j
				continue
			}
			replaced := table[i-1][j-1]
			if a[i-1] != b[j-1] {
				replaced++
			}
			table[i][j] = min(replaced, table[i-1][j]+1, table[i][j-1]+1)
			if transpositions && i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				table[i][j] = min(table[i][j], table[i-2][j-2]+1)
			}
		}
	}
	return table[len(a)][len(b)]
}

func checkDistance(t *testing.T, a, b string) {
	t.Helper()
	for _, transpositions := range []bool{false, true} {
		want := tableDistance([]rune(Fold(a)), []rune(Fold(b)), transpositions)
		matcher := NewMatcher(a, transpositions)
		for _, maxEdits := range []int{math.MinInt, -1, 0, 1, want / 2, want - 1, want, want + 1, math.MaxInt} {
			got, ok := matcher.Within(b, maxEdits)
			if ok != (want <= maxEdits) || ok && got != want {
				t.Fatalf("Within(%q, %q, %d) = %d, %t with transpositions %t; the distance is %d", a, b, maxEdits, got, ok, transpositions, want)
			}
		}
		if !OutlineOf(Fold(a)).MayBeWithin(OutlineOf(Fold(b)), want) {
			t.Fatalf("the outlines of %q and %q rule out their distance %d", a, b, want)
		}
	}
}

func TestWithinAgreesWithTheFullTable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	alphabets := []string{"ab", "abcdeABCDE", "ae\u0301éÉßΣς日😀\x00"}
	lengths := []int{0, 1, 2, 9, 63, 64, 65, 127, 128, 129, 300}
	for range 2000 {
		alphabet := []rune(alphabets[random.IntN(len(alphabets))])
		letter := func() rune { return alphabet[random.IntN(len(alphabet))] }
		a := make([]rune, lengths[random.IntN(len(lengths))])
		for i := range a {
			a[i] = letter()
		}
		b := slices.Clone(a)
		for range random.IntN(1 << random.IntN(9)) {
			at := random.IntN(len(b) + 1)
			b = slices.Delete(b, at, min(at+random.IntN(3), len(b)))
			b = slices.Insert(b, at, []rune{letter(), letter()}[:random.IntN(3)]...)
		}
		for range random.IntN(4) * min(len(b)/2, 1) {
			at := random.IntN(len(b) - 1)
			b[at], b[at+1] = b[at+1], b[at]
		}
		checkDistance(t, string(a), string(b))
	}
}

func TestSwapsAcrossStripes(t *testing.T) {
	text := []rune(strings.Repeat("abcdefg", 20))
	for at := range len(text) - 1 {
		swapped := slices.Clone(text)
		swapped[at], swapped[at+1] = swapped[at+1], swapped[at]
		for _, shift := range []string{"", "x", "xyz"} {
			checkDistance(t, shift+string(text), string(swapped))
			checkDistance(t, string(text), shift+string(swapped))
		}
	}
}

func FuzzWithin(f *testing.F) {
	f.Add("kitten", "SITTING")
	f.Add("Ame\u0301lie\xff", strings.Repeat("é", 70))
	f.Add(strings.Repeat("ab", 70), strings.Repeat("ba", 68))
	f.Fuzz(func(t *testing.T, a, b string) {
		checkDistance(t, a[:min(len(a), 500)], b[:min(len(b), 500)])
	})
}

func TestWithinDoesNotAllocateOnASCII(t *testing.T) {
	matcher := NewMatcher("Levenshtein", false)
	if n := testing.AllocsPerRun(10, func() { matcher.Within("Lewenstein", 2) }); n != 0 {
		t.Errorf("%v allocations for each comparison", n)
	}
}

func TestCheckCost(t *testing.T) {
	long, huge := strings.Repeat("ab", 100_000), strings.Repeat("a", MaxCompareBytes+1)
	for name, test := range map[string]struct {
		a, b     string
		maxEdits int
		want     string
	}{
		"long texts, few edits":    {long, long, 100, ""},
		"long texts in full":       {long, long, math.MaxInt, "allow at most 21474 edits"},
		"a huge text out of reach": {"word", huge, 2, ""},
		"a huge text in full":      {"word", huge, math.MaxInt, "the limit is 4194304"},
	} {
		err := NewMatcher(test.a, false).CheckCost(test.b, test.maxEdits)
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", name, err, test.want)
		}
	}
}

func BenchmarkWithin(b *testing.B) {
	for name, texts := range map[string][2]string{
		"words":        {"Levenshtein", "Lewenstein"},
		"at the limit": {strings.Repeat("ab", 1<<15), strings.Repeat("cb", 1<<15)},
	} {
		b.Run(name, func(b *testing.B) {
			matcher := NewMatcher(texts[0], false)
			for b.Loop() {
				matcher.Within(texts[1], math.MaxInt)
			}
		})
	}
}
