package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqlite-quorum/sqlite-quorum/internal/sqltest"
)

var usual = settings{User: 1, Neighbours: 50, IDF: true}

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

func TestSampleUserGetsTheirGenre(t *testing.T) {
	if got := output(t, usual); strings.Count(got, "Drama") != 10 {
		t.Error(got)
	}
}

func TestSimilarUsersBeatPopularityOnTheSample(t *testing.T) {
	s := usual
	s.Evaluate = true
	got := output(t, s)
	var similar, popular float64
	_, err := fmt.Sscanf(got, "hit rate at 10\nsimilar users %f%% (%d of 200 users)\nmost popular %f%%", &similar, new(int), &popular)
	if err != nil || similar < 2*popular || popular == 0 {
		t.Error(got, err)
	}
}

func TestOwnFiles(t *testing.T) {
	ratings := csvFile(t, "\ufeff\"movieId\",userId,rating,timestamp\r\n10,1,5,1\r\n11,1,1,1\r\n10,2,4,1\r\n11,2,5,1\r\n12,2,4.5,1\r\n13,2,3,1\r\n")
	movies := csvFile(t, "movieId,title,genres\n12,\"Twelve, The\",Drama\n")
	if got := output(t, usual, ratings, movies); got != "score  for user 1\n    1  Twelve, The\n" {
		t.Error(got)
	}
}

func TestFilesFromASpreadsheet(t *testing.T) {
	ratings := csvFile(t, "Ratings;;;\rUser ID;Movie ID;Rating;Timestamp\r1;10;5;1\r2;10;4;1\r2;12;4,5;1\r2;13;3,5;1\r")
	movies := csvFile(t, "movieId\ttitle\r12\tAm\xe9lie\r")
	if got := output(t, usual, ratings, movies); got != "score  for user 1\n    1  Amélie\n" {
		t.Error(got)
	}
}

func TestBadFiles(t *testing.T) {
	const header = "userId,movieId,rating,timestamp\n"
	for content, want := range map[string]string{
		"":                      "the file is empty",
		"userId,movieId\n":      `no column "rating"`,
		header + "1,2,3\n":      "line 2: the row has 3 cells",
		header + "1,2,good,4\n": `line 2: "good" in column "rating" is not a number`,
		header + "1,2,,4\n":     "line 2: NOT NULL constraint failed: ratings.rating",
		header:                  "nothing to recommend",
	} {
		if got := output(t, usual, csvFile(t, content)); !strings.Contains(got, want) {
			t.Errorf("%q: %s", content, got)
		}
	}
}

func TestGuideGivesTheMovieLensHitRates(t *testing.T) {
	s := usual
	s.Evaluate = true
	got := output(t, s, sqltest.SharedData(t, "movielens/ratings.csv"))
	guide, err := os.ReadFile(filepath.Join(sqltest.Root(), "docs", "recommender.md"))
	if err != nil || !strings.Contains(string(guide), got) {
		t.Error(got, err)
	}
}
