// A user's program, which does the main job through database/sql and again through sqlx.
package main

import (
	"database/sql"
	"fmt"
	"log"
	"os"

	"github.com/jmoiron/sqlx"

	"github.com/sqlite-quorum/sqlite-quorum/ext"
)

func main() {
	ext.Register()
	db, err := sql.Open("sqlite3", os.Getenv("DATABASE"))
	check(err)
	_, err = db.Exec(os.Getenv("CREATE_INDEX"))
	check(err)
	var answer string
	check(db.QueryRow(os.Getenv("QUERY")).Scan(&answer))
	fmt.Println(answer)
	check(db.Close())

	check(sqlx.MustConnect("sqlite3", os.Getenv("DATABASE")).Get(&answer, os.Getenv("QUERY")))
	fmt.Println(answer)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
