package main

import (
	"database/sql"
	"strings"

	"github.com/jmoiron/sqlx"
)

// ask runs a query of one parameter that gives items.
func ask(db sqlx.Queryer, query string, parameter sql.NamedArg) (items []string, err error) {
	// The driver would take a line break after the semicolon for a second statement, and give that one's rows.
	err = sqlx.Select(db, &items, strings.TrimSpace(query), parameter)
	return items, err
}

// Ids are TEXT, so that a code such as 007 stays as it is.
const createLikes = `
CREATE TABLE likes(user TEXT, item TEXT, PRIMARY KEY (user, item)) WITHOUT ROWID;
INSERT INTO likes SELECT user, item FROM seen WHERE liked;
`

// The statements from here on are those of docs/recommender.md.

const indexLikes = `
CREATE INDEX likes_by_item ON likes(item);
CREATE VIRTUAL TABLE users_idx USING bitmap_index(likes, item, key=user);
CREATE VIRTUAL TABLE items_idx USING bitmap_index(likes, user, key=item);
CREATE TABLE items AS SELECT item, count(*) AS fans FROM likes GROUP BY item;
CREATE UNIQUE INDEX items_by_item ON items(item);
`

const createNeighbours = `
CREATE TABLE neighbours AS
SELECT item, n.id AS neighbour, n.score FROM items, nearest(json_array(item), 10, 'items_idx') n;
CREATE INDEX neighbours_by_item ON neighbours(item, neighbour, score);
`

// A recipe gives the ten best items, for a :user or for a :basket, which is a JSON array of items.
type recipe struct{ forUser, forBasket string }

var recipes = map[string]recipe{"users": {usersVote, usersVoteForBasket}, "items": {itemsVote, itemsVoteForBasket}}

// The order is that of votes ÷ fans^¼, written without pow, which not every SQLite has.
const usersVote = `
SELECT item FROM (
  SELECT item, sum(score * score) AS votes
  FROM nearest(json_array(:user), 100, 'users_idx') CROSS JOIN likes ON user = id GROUP BY item
) JOIN items USING (item)
WHERE item NOT IN (SELECT item FROM seen WHERE user = :user)
ORDER BY votes * votes * votes * votes / fans DESC, item LIMIT 10;
`

const usersVoteForBasket = `
SELECT item FROM (
  SELECT item, sum(score * score) AS votes
  FROM nearest(json_object('item', json(:basket)), 100, 'users_idx') CROSS JOIN likes ON user = id GROUP BY item
) JOIN items USING (item)
WHERE item NOT IN (SELECT value FROM json_each(:basket))
ORDER BY votes * votes * votes * votes / fans DESC, item LIMIT 10;
`

const itemsVote = `
SELECT neighbour FROM likes JOIN neighbours USING (item)
WHERE user = :user AND neighbour NOT IN (SELECT item FROM seen WHERE user = :user)
GROUP BY neighbour ORDER BY sum(score * score * score) DESC, neighbour LIMIT 10;
`

const itemsVoteForBasket = `
WITH basket AS (SELECT value FROM json_each(:basket))
SELECT neighbour FROM neighbours WHERE item IN basket AND neighbour NOT IN basket
GROUP BY neighbour ORDER BY sum(score * score * score) DESC, neighbour LIMIT 10;
`
