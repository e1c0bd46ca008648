// The extension's entry point, and the checks that must pass before any Go code runs.
#include <stdio.h>
#include <string.h>

#include "_cgo_export.h"

enum { OLDEST_HOST = 3040000 };

// The Go runtime's threads do not survive fork(), so a child that entered Go would hang.
volatile int quorum_forked;
const char quorum_fork_message[] =
    "sqlite-quorum cannot run in a process made by fork() after the extension was loaded: load it only after the "
    "fork, or start workers afresh (in Python, multiprocessing.set_start_method('spawn'))";

#ifndef _WIN32
#include <pthread.h>

static void note_fork(void) { quorum_forked = 1; }

__attribute__((constructor)) static void watch_for_fork(void) { pthread_atfork(NULL, NULL, note_fork); }
#endif

// quorum_unbind is the destructor of a function or module.
void quorum_unbind(void *binding) {
  if (!quorum_forked) quorumUnbind(binding);
  free(binding);
}

// quorum_string copies text into memory that SQLite may free.
char *quorum_string(const quorum_api *api, const char *text, size_t size) {
  char *copy = q_malloc64(api, size + 1);
  if (copy) {
    if (size) memcpy(copy, text, size);
    copy[size] = 0;
  }
  return copy;
}

int quorum_trusted_schema(const quorum_api *api, sqlite3 *db) {
  int (*db_config)(sqlite3 *, int, ...) = QUORUM_SLOT(api, QUORUM_SLOT_db_config);
  int trusted = 0;
  db_config(db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, -1, &trusted);
  return trusted;
}

static int refuse(const quorum_api *api, char **error, const char *message) {
  if (error) *error = quorum_string(api, message, strlen(message));
  return SQLITE_ERROR;
}

#ifdef _WIN32
__declspec(dllexport)
#endif
int sqlite3_quorum_init(sqlite3 *db, char **error, const quorum_api *api) {
  // A SQLite built with SQLITE_OMIT_LOAD_EXTENSION passes no routines, not even one to allocate a message.
  if (!api) return SQLITE_ERROR;
  int (*libversion_number)(void) = QUORUM_SLOT(api, QUORUM_SLOT_libversion_number);
  int version = libversion_number();
  if (version < OLDEST_HOST) {
    char message[128];
    snprintf(message, sizeof message, "sqlite-quorum needs SQLite 3.40.0 or later; this host has %d.%d.%d",
             version / 1000000, version / 1000 % 1000, version % 1000);
    return refuse(api, error, message);
  }
  if (quorum_forked) return refuse(api, error, quorum_fork_message);
  quorum_guard_signals();
  return quorumLoad((quorum_api *)api, db, version, error);
}
