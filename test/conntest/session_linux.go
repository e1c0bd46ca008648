package conntest

/*
#include "library_linux.h"

static int has_sessions(int library) { return find_routine(library, "sqlite3session_create") != NULL; }

static void *record_all_tables(int library, void *db) {
  int (*create)(void *, const char *, void **) = find_routine(library, "sqlite3session_create");
  int (*attach)(void *, const char *) = find_routine(library, "sqlite3session_attach");
  void *session;
  return create(db, "main", &session) || attach(session, NULL) ? NULL : session;
}

typedef struct {
  int library, verdict, own_conflicts;
} policy;

// resolve counts the conflicts on any table but t.
static int resolve(void *context, int kind, void *change) {
  enum { OMIT = 0, REPLACE = 1, DATA = 1, CONFLICT = 3 };
  policy *p = context;
  int (*describe)(void *, const char **, int *, int *, int *) = find_routine(p->library, "sqlite3changeset_op");
  const char *table;
  int columns, operation;
  describe(change, &table, &columns, &operation, NULL);
  p->own_conflicts += table[0] != 't' || table[1];
  return p->verdict == REPLACE && kind != DATA && kind != CONFLICT ? OMIT : p->verdict;
}

static int apply_session(void *session, void *db, policy *p) {
  int (*changeset)(void *, int *, void **) = find_routine(p->library, "sqlite3session_changeset");
  int (*apply)(void *, int, void *, void *, void *, void *) = find_routine(p->library, "sqlite3changeset_apply");
  void (*end)(void *) = find_routine(p->library, "sqlite3session_delete");
  void (*release)(void *) = find_routine(p->library, "sqlite3_free");
  int size;
  void *changes = NULL;
  int rc = changeset(session, &size, &changes);
  end(session);
  if (!rc) rc = apply(db, size, changes, NULL, resolve, p);
  release(changes);
  return rc;
}
*/
import "C"

import (
	"fmt"
	"sync"
	"testing"
)

// What to do when a change conflicts with the database that it is applied to.
const (
	omitChange = iota
	replaceRow
	abortChangeset
)

// onEachHostWithSessions is onEachHost for changesets. The linked SQLite lacks the session
// extension, so a library that is built from the same source stands in for it.
func onEachHostWithSessions(t *testing.T, test func(host)) {
	t.Helper()
	onEachHost(t, func(h host) {
		if h.isLinked() {
			h.must(loadNewestWithSessions())
			h.library = C.WITH_SESSIONS
		}
		if C.has_sessions(h.library) == 0 {
			h.Skip("this SQLite lacks the session extension")
		}
		test(h)
	})
}

var loadNewestWithSessions = sync.OnceValue(func() error {
	path, err := buildNewestWithSessions()
	if err == nil && !findLibrary(C.WITH_SESSIONS, path) {
		return fmt.Errorf("cannot load %s", path)
	}
	return err
})

// sendChanges records all that write does to any table, and applies that to another database.
// It reports whether the changeset was applied. The test fails on a conflict outside the table t.
func (c *conn) sendChanges(write func(), to *conn, onConflict int) bool {
	c.Helper()
	session := C.record_all_tables(c.library, c.db)
	if session == nil {
		c.Fatal("cannot start a session")
	}
	write()
	policy := &C.policy{library: c.library, verdict: C.int(onConflict)}
	rc := C.apply_session(session, to.db, policy)
	if policy.own_conflicts > 0 {
		c.Errorf("%d changes conflicted with the index's own tables", policy.own_conflicts)
	}
	return rc == 0
}
