package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

func output(t *testing.T, s settings, files ...string) string {
	t.Helper()
	var out strings.Builder
	if err := run(&out, s, files); err != nil {
		return "error: " + err.Error()
	}
	return out.String()
}

func csvFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func with(change func(*settings)) settings {
	s := defaults
	change(&s)
	return s
}

func TestSampleUserAndVisitorGetTheirGenre(t *testing.T) {
	for recipe := range recipes {
		for _, basket := range []string{"", "1, 7"} {
			got := output(t, with(func(s *settings) { s.recipe, s.basket = recipe, basket }))
			if strings.Count(got, "Drama") != 10 {
				t.Errorf("%s, basket %q: %s", recipe, basket, got)
			}
		}
	}
}

// nDCGs returns what an evaluation reports for the most popular, similar users and similar items.
func nDCGs(t *testing.T, files ...string) (popular, users, items float64) {
	t.Helper()
	got := output(t, with(func(s *settings) { s.evaluate, s.seeds = true, 1 }), files...)
	read := func(method string) (nDCG float64) {
		_, rest, _ := strings.Cut(got, method)
		if _, err := fmt.Sscan(rest, new(float64), &nDCG); err != nil {
			t.Fatal(got, err)
		}
		return nDCG
	}
	return read("most popular"), read("similar users"), read("similar items")
}

func TestBothRecipesBeatPopularityOnTheSample(t *testing.T) {
	popular, users, items := nDCGs(t)
	if popular == 0 || users < 2*popular || items < 2*popular {
		t.Error(popular, users, items)
	}
}

// No item has two fans, so a method could find a hidden like only by a leak.
func TestHiddenLikesAreHidden(t *testing.T) {
	content := "userId,movieId,rating\n"
	for item := range 10 {
		content += fmt.Sprintf("%d,%d,5\n", item%2, item)
	}
	popular, users, items := nDCGs(t, csvFile(t, content))
	if popular != 0 || users != 0 || items != 0 {
		t.Error(popular, users, items)
	}
}

func TestQuality(t *testing.T) {
	ten := strings.Fields("a b c d e f g h i j")
	for hidden, want := range map[string]quality{
		"a":                       {1, 1},
		"c":                       {1, 0.5},
		"z":                       {0, 0},
		"z a":                     {0.5, 0.6131},
		"a b c d e f g h i j k l": {10.0 / 12, 1},
	} {
		got := qualityOf(ten, strings.Fields(hidden))
		if math.Abs(got.recall-want.recall) > 1e-4 || math.Abs(got.nDCG-want.nDCG) > 1e-4 {
			t.Errorf("hiding %s: got %v, want %v", hidden, got, want)
		}
	}
}

func TestOwnFiles(t *testing.T) {
	ratings := csvFile(t, "\ufeff\"movieId\",userId,rating\r\n10,1,5\r\n11,1,1\r\n10,2,4\r\n11,2,5\r\n12,2,4.5\r\n13,2,3\r\n")
	movies := csvFile(t, "movieId,title,genres\n12,\"Twelve, The\",Drama\n")
	for recipe := range recipes {
		if got := output(t, with(func(s *settings) { s.recipe = recipe }), ratings, movies); got != "12  Twelve, The\n" {
			t.Error(recipe, got)
		}
	}
}

func TestFilesFromASpreadsheet(t *testing.T) {
	ratings := csvFile(t, "Ratings;;;\rUser ID;Movie ID;Rating;Timestamp\r1;10;5;1\r2;10;4;1\r2;12;4,5;1\r2;13;3,5;1\r")
	movies := csvFile(t, "movieId\ttitle\r12\tAm\xe9lie\r")
	if got := output(t, defaults, ratings, movies); got != "12  Amélie\n" {
		t.Error(got)
	}
}

func TestTextIDs(t *testing.T) {
	sales := csvFile(t, "customer,product\n[ann],007\n[ann],007\nbob,007\nbob,85123A\nbob,{x}\ncy,7\ncy,71053\n,007\n")
	for recipe := range recipes {
		for _, basket := range []string{"", "007"} {
			s := with(func(s *settings) { s.columns, s.user, s.recipe, s.basket = "customer,product", "[ann]", recipe, basket })
			if got := output(t, s, sales); got != "85123A\n{x}\n" {
				t.Errorf("%s, basket %q: %s", recipe, basket, got)
			}
		}
	}
}

func TestBadFiles(t *testing.T) {
	const header = "userId,movieId,rating,timestamp\n"
	for content, want := range map[string]string{
		"":                      "the file is empty",
		"userId,movieId\n":      `no column "rating"`,
		header + "1,2,3\n":      "line 2: the row has 3 cells",
		header + "1,2,good,4\n": `line 2: "good" in column "rating" is not a number`,
		header:                  `no like has the user "1"`,
		header + "1,2,5,4\n":    "nothing to recommend",
	} {
		if got := output(t, defaults, csvFile(t, content)); !strings.Contains(got, want) {
			t.Errorf("%q: %s", content, got)
		}
	}
}

func TestBadFlags(t *testing.T) {
	ratings := csvFile(t, "userId,movieId,rating\n1,2,5\n")
	for want, s := range map[string]settings{
		"-recipe is users or items":  with(func(s *settings) { s.recipe = "both" }),
		"-columns names the user":    with(func(s *settings) { s.columns = "userId" }),
		`no like has the item "3"`:   with(func(s *settings) { s.basket = "2,3" }),
		"-seeds must be at least 1":  with(func(s *settings) { s.evaluate, s.seeds = true, 0 }),
		"no user has 5 likes; check": with(func(s *settings) { s.evaluate = true }),
	} {
		if got := output(t, s, ratings); !strings.Contains(got, want) {
			t.Errorf("got %s, want: %s", got, want)
		}
	}
}

func TestGuideHasTheSameSQL(t *testing.T) {
	guide, err := os.ReadFile(filepath.Join(sqltest.Root(), "docs", "recommender.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, statements := range []string{indexLikes, createNeighbours, usersVote, usersVoteForBasket, itemsVote, itemsVoteForBasket} {
		if !strings.Contains(string(guide), statements) {
			t.Error("the guide lacks:", statements)
		}
	}
}
