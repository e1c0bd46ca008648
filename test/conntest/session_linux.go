package conntest

/*
#include <dlfcn.h>
#include <stdlib.h>

// The linked SQLite is built without the session extension, so these reach the system's library.
static void *routine(const char *name) {
  void *library = dlopen("libsqlite3.so.0", RTLD_NOW | RTLD_NOLOAD);
  return library ? dlsym(library, name) : NULL;
}

static int has_sessions(void) { return routine("sqlite3session_create") != NULL; }

static void *record_all_tables(void *db) {
  int (*create)(void *, const char *, void **) = routine("sqlite3session_create");
  int (*attach)(void *, const char *) = routine("sqlite3session_attach");
  void *session;
  return create(db, "main", &session) || attach(session, NULL) ? NULL : session;
}

typedef struct {
  int verdict, own_conflicts;
} policy;

// resolve counts the conflicts on any table but t.
static int resolve(void *context, int kind, void *change) {
  enum { OMIT = 0, REPLACE = 1, DATA = 1, CONFLICT = 3 };
  int (*describe)(void *, const char **, int *, int *, int *) = routine("sqlite3changeset_op");
  policy *p = context;
  const char *table;
  int columns, operation;
  describe(change, &table, &columns, &operation, NULL);
  p->own_conflicts += table[0] != 't' || table[1];
  return p->verdict == REPLACE && kind != DATA && kind != CONFLICT ? OMIT : p->verdict;
}

static int apply_session(void *session, void *db, policy *p) {
  int (*changeset)(void *, int *, void **) = routine("sqlite3session_changeset");
  int (*apply)(void *, int, void *, void *, void *, void *) = routine("sqlite3changeset_apply");
  void (*end)(void *) = routine("sqlite3session_delete");
  void (*release)(void *) = routine("sqlite3_free");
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

// What to do when a change conflicts with the database that it is applied to.
const (
	omitChange = iota
	replaceRow
	abortChangeset
)

func (h host) needSessions() {
	if h.isLinked() || C.has_sessions() == 0 {
		h.Skip("this SQLite lacks the session extension")
	}
}

// sendChanges records all that write does to any table, and applies that to another database.
// It reports whether the changeset was applied. The test fails on a conflict outside the table t.
func (c *conn) sendChanges(write func(), to *conn, onConflict int) bool {
	c.Helper()
	session := C.record_all_tables(c.db)
	if session == nil {
		c.Fatal("cannot start a session")
	}
	write()
	policy := &C.policy{verdict: C.int(onConflict)}
	rc := C.apply_session(session, to.db, policy)
	if policy.own_conflicts > 0 {
		c.Errorf("%d changes conflicted with the index's own tables", policy.own_conflicts)
	}
	return rc == 0
}
