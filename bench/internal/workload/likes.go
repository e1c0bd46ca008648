package workload

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// Likes says which users like which items.
type Likes struct {
	Name, Stamp  string
	Users, Items Side
}

// A Side is the users or the items, each a set of the other side's numbers.
type Side struct {
	Name     string  // user or item
	IDs      []int64 // by number, ascending
	Sets     *Lists  // by number
	Postings *Lists  // the other side's Sets
}

func newLikes(name, stamp string, users, items []int64, byUser *Lists) *Likes {
	byItem := byUser.Transpose()
	return &Likes{name, stamp, Side{"user", users, byUser, byItem}, Side{"item", items[:byItem.Len()], byItem, byUser}}
}

// Zipf generates likes. An item's popularity falls as 1 / rank, and the number of a user's likes is log-normal.
func Zipf(users, items int) *Likes {
	const mu, fewest, most = 3.72, 3, 5000
	cumulative := make([]float64, items)
	total := 0.0
	for item := range cumulative {
		total += 1 / float64(item+1)
		cumulative[item] = total
	}
	random := Random(0, "zipf")
	byRank := random.Perm(items)
	byUser := &Lists{}
	for range users {
		size := min(max(int(math.Exp(mu+random.NormFloat64())), fewest), most, items/4)
		liked := map[uint32]bool{}
		for range size {
			rank, _ := slices.BinarySearch(cumulative, random.Float64()*total)
			liked[uint32(byRank[rank])] = true
		}
		byUser.Append(slices.Sorted(maps.Keys(liked)))
	}
	ids := make([]int64, max(users, items))
	for i := range ids {
		ids[i] = int64(i)
	}
	return newLikes("zipf", fmt.Sprint(users, items, len(byUser.items)), ids[:users], ids[:items], byUser)
}

// MovieLens reads the ratings of 4 or more.
func (s Sources) MovieLens() (*Likes, error) {
	path := filepath.Join(s.Folder, "movielens", "ratings.csv")
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, folderRemedy)
	}
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(records) < 2 || slices.Index(records[0], "rating") != 2 {
		return nil, fmt.Errorf("%s holds no ratings under the header userId,movieId,rating", path)
	}
	liked := map[int64][]int64{}
	var items []int64
	for _, record := range records[1:] {
		var numbers [3]float64
		for i := range numbers {
			numbers[i], err = strconv.ParseFloat(record[i], 64)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
		}
		user, item, rating := int64(numbers[0]), int64(numbers[1]), numbers[2]
		if rating >= 4 {
			liked[user] = append(liked[user], item)
			items = append(items, item)
		}
	}
	slices.Sort(items)
	items = slices.Compact(items)
	users := slices.Sorted(maps.Keys(liked))
	byUser := &Lists{}
	for _, user := range users {
		var numbers []uint32
		for _, item := range liked[user] {
			number, _ := slices.BinarySearch(items, item)
			numbers = append(numbers, uint32(number))
		}
		byUser.Append(numbers)
	}
	return newLikes("movielens", fmt.Sprint(len(text)), users, items, byUser), nil
}

// Schema says how the likes are stored and indexed. The indexes are user_idx and item_idx.
func (l *Likes) Schema() Schema {
	return Schema{
		Name:   l.Name,
		Stamp:  l.Stamp,
		Create: []string{"CREATE TABLE likes(user INTEGER, item INTEGER)"},
		Insert: "INSERT INTO likes VALUES (?, ?)",
		Rows: func(yield func([]any) bool) {
			for user, id := range l.Users.IDs {
				for _, item := range l.Users.Sets.At(user) {
					if !yield([]any{id, l.Items.IDs[item]}) {
						return
					}
				}
			}
		},
		Finish: []string{
			"CREATE INDEX by_user ON likes(user, item)",
			"CREATE INDEX by_item ON likes(item, user)",
			"CREATE TABLE users(id INTEGER PRIMARY KEY)",
			"CREATE TABLE items(id INTEGER PRIMARY KEY)",
			"INSERT INTO users SELECT DISTINCT user FROM likes",
			"INSERT INTO items SELECT DISTINCT item FROM likes",
		},
		Index: []string{
			"CREATE VIRTUAL TABLE user_idx USING bitmap_index(likes, item, key=user)",
			"CREATE VIRTUAL TABLE item_idx USING bitmap_index(likes, user, key=item)",
		},
	}
}

// A Neighbour is a set's number and its score.
type Neighbour struct {
	Number int
	Score  float64
}

// Nearest returns the ten sets most like a prototype, by "jaccard" or "cosine".
func (s Side) Nearest(prototype int, measure string) []Neighbour {
	shared := make([]int32, s.Sets.Len())
	for _, element := range s.Sets.At(prototype) {
		for _, set := range s.Postings.At(int(element)) {
			shared[set]++
		}
	}
	shared[prototype] = 0
	a := float64(len(s.Sets.At(prototype)))
	cosine := measure == "cosine"
	var best []Neighbour
	for set, count := range shared {
		if count == 0 {
			continue
		}
		m, b := float64(count), float64(len(s.Sets.At(set)))
		var score float64
		if cosine {
			score = m / math.Sqrt(a*b)
		} else {
			score = m / (a + b - m)
		}
		place := len(best)
		for place > 0 && best[place-1].Score < score {
			place--
		}
		if place < Best {
			best = slices.Insert(best, place, Neighbour{set, score})
			best = best[:min(len(best), Best)]
		}
	}
	return best
}
