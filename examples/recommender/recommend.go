package main

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/internal/textfile"
)

// recommend lists the best items with their titles.
func recommend(db *sqlx.DB, s settings) (string, error) {
	chosen, known := recipes[s.recipe]
	if !known {
		return "", fmt.Errorf("-recipe is users or items, not %q", s.recipe)
	}
	if _, err := db.Exec(createLikes + indexLikes + createNeighbours); err != nil {
		return "", err
	}
	find := forUser
	if s.basket != "" {
		find = forBasket
	}
	items, err := find(db, chosen, s)
	if err != nil {
		return "", err
	}
	if len(items) == 0 {
		return "", fmt.Errorf("nothing to recommend: similar %s lead to no new item", s.recipe)
	}
	var text strings.Builder
	for _, item := range items {
		var line string
		if err := db.Get(&line, "SELECT ?1 || coalesce((SELECT '  ' || title FROM titles WHERE item = ?1), '')", item); err != nil {
			return "", err
		}
		text.WriteString(line + "\n")
	}
	return text.String(), nil
}

func forUser(db *sqlx.DB, r recipe, s settings) ([]string, error) {
	user, err := knownID(db, "user", s.user)
	if err != nil {
		return nil, err
	}
	return ask(db, r.forUser, sql.Named("user", user))
}

func forBasket(db *sqlx.DB, r recipe, s settings) (items []string, err error) {
	basket := strings.Split(s.basket, ",")
	for i, typed := range basket {
		basket[i], err = knownID(db, "item", typed)
		if err != nil {
			return nil, err
		}
	}
	array, err := json.Marshal(basket)
	if err != nil {
		return nil, err
	}
	return ask(db, r.forBasket, sql.Named("basket", string(array)))
}

// knownID cleans a typed id as the files' cells are cleaned, and refuses one that has no like. The column is user or item.
func knownID(db *sqlx.DB, column, typed string) (string, error) {
	id := textfile.Compose(textfile.Trim(typed))
	var known bool
	if err := db.Get(&known, "SELECT EXISTS (SELECT 1 FROM likes WHERE "+column+" = ?)", id); err != nil {
		return "", err
	}
	if !known {
		return "", fmt.Errorf("no like has the %s %q: check the id, and the flags -columns and -like", column, id)
	}
	return id, nil
}
