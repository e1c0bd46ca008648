package sqlite

// #include "bridge.h"
import "C"

import "github.com/sqlite-quorum/sqlite-quorum/internal/value"

// IsWriting reports whether the connection has a write transaction on a schema, which may yet be undone.
func (c *Conn) IsWriting(schema string) bool {
	return C.q_txn_state(c.api, c.db, cString(schema)) == C.SQLITE_TXN_WRITE
}

// IsWritable reports whether the connection may write a schema.
func (c *Conn) IsWritable(schema string) (bool, error) {
	if C.q_db_readonly(c.api, c.db, cString(schema)) != 0 {
		return false, nil
	}
	queryOnly, err := c.Value("PRAGMA query_only")
	return queryOnly == value.Int(0), err
}

// Atomically keeps all that work writes to a schema, or none of it. No statement that writes may be running.
// last_insert_rowid() keeps its value.
func (c *Conn) Atomically(schema string, work func() error) error {
	const savepoint = "quorum_atomically"
	defer C.q_set_last_insert_rowid(c.api, c.db, C.q_last_insert_rowid(c.api, c.db))
	outermost := c.inAutocommit()
	if err := c.Exec("SAVEPOINT " + savepoint); err != nil {
		return err
	}
	// An authorizer that ignores these statements shows only in the state that they leave.
	if c.inAutocommit() {
		return Withheld("SAVEPOINT")
	}
	err := contain(work)
	if err == nil {
		err = c.Exec("RELEASE " + savepoint)
	}
	if err == nil && outermost && !c.inAutocommit() {
		err = Withheld("RELEASE")
	}
	// After some errors SQLite rolls back the whole transaction by itself.
	if err == nil || c.inAutocommit() {
		return err
	}
	undo := []string{"ROLLBACK TO " + savepoint, "RELEASE " + savepoint}
	if outermost {
		// Releasing the outermost savepoint is a commit, which readers can block.
		undo = []string{"ROLLBACK"}
	}
	for _, sql := range undo {
		failure := c.Exec(sql)
		if failure == nil {
			continue
		}
		if CodeOf(failure) == CodeInterrupt {
			c.rollBackInterrupted(schema)
		}
		return failure
	}
	return err
}

func (c *Conn) inAutocommit() bool { return C.q_get_autocommit(c.api, c.db) != 0 }

// rollBackInterrupted ends the transaction of an interrupted connection, which compiles no SQL, not even ROLLBACK.
// Opening a blob for writing needs no SQL. It is interrupted too, and SQLite rolls back after any interrupted write.
func (c *Conn) rollBackInterrupted(schema string) {
	const noRow, forWriting = 0, 1
	var blob *C.sqlite3_blob
	C.q_blob_open(c.api, c.db, cString(schema), cString("sqlite_master"), cString("sql"), noRow, forWriting, &blob)
	C.q_blob_close(c.api, blob)
}
