// A host with SQLite 3.39, which prints what came of loading the library named by its argument.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/mattn/go-sqlite3"
)

func main() {
	conn, err := new(sqlite3.SQLiteDriver).Open(":memory:")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(conn.(*sqlite3.SQLiteConn).LoadExtension(os.Args[1], "sqlite3_quorum_init"))
}
