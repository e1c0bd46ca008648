package workload

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Ratings returns MovieLens's ratings, each of which starts with a user and a movie.
func (s Sources) Ratings() ([][]string, error) {
	path := filepath.Join(s.Folder, "movielens", "ratings.csv")
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, folderRemedy)
	}
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(records) < 2 || slices.Index(records[0], "movieId") != 1 {
		return nil, fmt.Errorf("%s holds no ratings under the header userId,movieId", path)
	}
	return records[1:], nil
}

// Words returns the word list.
func (s Sources) Words() ([]string, error) {
	text, err := os.ReadFile(s.WordList)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, wordsRemedy)
	}
	return strings.Fields(string(text)), nil
}
