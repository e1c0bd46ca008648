package terms

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func tableDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func checkDistance(t *testing.T, a, b string) {
	t.Helper()
	want := tableDistance([]rune(Fold(a)), []rune(Fold(b)))
	matcher := NewMatcher(a)
	for _, maxEdits := range []int{math.MinInt, -1, 0, 1, want / 2, want - 1, want, want + 1, math.MaxInt} {
		got, ok := matcher.Within(b, maxEdits)
		if ok != (want <= maxEdits) || ok && got != want {
			t.Fatalf("Within(%q, %q, %d) = %d, %t; the distance is %d", a, b, maxEdits, got, ok, want)
		}
	}
}

func TestWithinAgreesWithTheFullTable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	alphabets := []string{"ab", "abcdeABCDE", "ae\u0301éÉßΣς日😀\x00"}
	lengths := []int{0, 1, 2, 9, 63, 64, 65, 127, 128, 129, 300}
	for range 4000 {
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
		checkDistance(t, string(a), string(b))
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
	matcher := NewMatcher("Levenshtein")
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
		err := NewMatcher(test.a).CheckCost(test.b, test.maxEdits)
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
			matcher := NewMatcher(texts[0])
			for b.Loop() {
				matcher.Within(texts[1], math.MaxInt)
			}
		})
	}
}
