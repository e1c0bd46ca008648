package main

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"
)

const (
	// hiddenShare hides one in so many of a user's likes, rounded down.
	hiddenShare = 5
	// listLength is the LIMIT of every method.
	listLength = 10
)

const indexPopularity = "CREATE INDEX items_by_fans ON items(fans DESC, item)"

const mostPopular = `
SELECT item FROM items WHERE item NOT IN (SELECT item FROM seen WHERE user = :user)
ORDER BY fans DESC, item LIMIT 10;
`

var methods = []struct{ name, query string }{
	{"most popular", mostPopular},
	{"similar users", usersVote},
	{"similar items", itemsVote},
}

// quality tells how well a list finds the hidden likes. Recall is the share of them that it has.
// nDCG counts a hit for less the lower it stands, and is 1 for the best possible list.
type quality struct{ recall, nDCG float64 }

func qualityOf(list, hidden []string) (q quality) {
	var best float64
	for place := range listLength {
		gain := 1 / math.Log2(float64(place+2))
		if place < len(hidden) {
			best += gain
		}
		if place < len(list) && slices.Contains(hidden, list[place]) {
			q.recall++
			q.nDCG += gain
		}
	}
	return quality{q.recall / float64(len(hidden)), q.nDCG / best}
}

func meanOf(qualities []quality) (mean quality) {
	for _, q := range qualities {
		mean.recall += q.recall / float64(len(qualities))
		mean.nDCG += q.nDCG / float64(len(qualities))
	}
	return mean
}

// userLikes is a user and some of the items that they like.
type userLikes struct {
	user  string
	items []string
}

// evaluate reports each method's mean quality over the users and the seeds.
func evaluate(db *sqlx.DB, s settings) (string, error) {
	if s.seeds < 1 {
		return "", errors.New("-seeds must be at least 1")
	}
	users, err := usersToTest(db)
	if err != nil {
		return "", err
	}
	bySeed := make([][]quality, len(methods))
	for seed := range s.seeds {
		qualities, err := tryMethods(db, drawHidden(users, uint64(seed+1)))
		if err != nil {
			return "", err
		}
		for i, q := range qualities {
			bySeed[i] = append(bySeed[i], q)
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "users: %d, seeds: %d\nat 10          recall  nDCG    nDCG by seed\n", len(users), s.seeds)
	for i, method := range methods {
		mean := meanOf(bySeed[i])
		fmt.Fprintf(&text, "%-13s  %.4f  %.4f ", method.name, mean.recall, mean.nDCG)
		for _, q := range bySeed[i] {
			fmt.Fprintf(&text, " %.4f", q.nDCG)
		}
		text.WriteString("\n")
	}
	return text.String(), nil
}

// usersToTest returns the users who have enough likes to hide one.
func usersToTest(db *sqlx.DB) (users []userLikes, err error) {
	var likes []struct{ User, Item string }
	if err := db.Select(&likes, "SELECT user, item FROM seen WHERE liked ORDER BY user, item"); err != nil {
		return nil, err
	}
	for i, like := range likes {
		if i == 0 || like.User != likes[i-1].User {
			users = append(users, userLikes{user: like.User})
		}
		last := &users[len(users)-1]
		last.items = append(last.items, like.Item)
	}
	users = slices.DeleteFunc(users, func(u userLikes) bool { return len(u.items) < hiddenShare })
	if len(users) == 0 {
		return nil, fmt.Errorf("nothing to evaluate: no user has %d likes; check the flags -columns and -like", hiddenShare)
	}
	return users, nil
}

func drawHidden(users []userLikes, seed uint64) []userLikes {
	random := rand.New(rand.NewPCG(seed, 0))
	hidden := make([]userLikes, len(users))
	for i, u := range users {
		items := slices.Clone(u.items)
		random.Shuffle(len(items), func(a, b int) { items[a], items[b] = items[b], items[a] })
		hidden[i] = userLikes{u.user, items[:len(items)/hiddenShare]}
	}
	return hidden
}

// tryMethods builds the indexes without the hidden likes, and returns each method's mean quality.
func tryMethods(db *sqlx.DB, hidden []userLikes) ([]quality, error) {
	tx, err := db.Beginx()
	if err != nil {
		return nil, err
	}
	defer func() { _ = tx.Rollback() }() // This brings the likes back for the next seed.
	for _, h := range hidden {
		for _, item := range h.items {
			if _, err := tx.Exec("DELETE FROM seen WHERE user = ? AND item = ?", h.user, item); err != nil {
				return nil, err
			}
		}
	}
	if _, err := tx.Exec(createLikes + indexLikes + createNeighbours + indexPopularity); err != nil {
		return nil, err
	}
	means := make([]quality, len(methods))
	for i, method := range methods {
		qualities := make([]quality, len(hidden))
		for j, h := range hidden {
			list, err := ask(tx, method.query, sql.Named("user", h.user))
			if err != nil {
				return nil, err
			}
			qualities[j] = qualityOf(list, h.items)
		}
		means[i] = meanOf(qualities)
	}
	return means, nil
}
