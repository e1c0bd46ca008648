/*
 * SQLite, with or without a loadable extension.
 *
 *   load NAME FILE LIBRARY     NAME is what a profiler calls the process. LIBRARY may be empty.
 *   kept SQL ARGUMENT...       runs a statement on the process's connection; preparing is not timed
 *   fresh SQL ARGUMENT...      opens a connection, loads the library, runs the statement, and closes
 *
 * An argument starts with its type: i for an integer, r for a real, t for text.
 */
#include <sqlite3.h>
#include <sys/prctl.h>

#include "protocol.h"

static char *file, *library;
static sqlite3 *kept;
static char message[1000];

static const char *load(char *fields) {
  prctl(PR_SET_NAME, next_field(&fields));
  file = strdup(next_field(&fields));
  library = strdup(next_field(&fields));
  return sqlite3_libversion();
}

static const char *copy_error(const char *error) {
  snprintf(message, sizeof message, "%s", error);
  return message;
}

static sqlite3 *open_connection(void) {
  sqlite3 *db;
  if (sqlite3_open(file, &db) != SQLITE_OK) fail(file, sqlite3_errmsg(db));
  if (library[0] == '\0') return db;
  char *error;
  sqlite3_db_config(db, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 1, NULL);
  if (sqlite3_load_extension(db, library, NULL, &error) != SQLITE_OK) fail(library, error);
  return db;
}

static void bind(sqlite3_stmt *statement, char *arguments) {
  for (int i = 1; arguments != NULL; i++) {
    char *argument = next_field(&arguments);
    int status;
    if (argument[0] == 'i') {
      status = sqlite3_bind_int64(statement, i, strtoll(argument + 1, NULL, 10));
    } else if (argument[0] == 'r') {
      status = sqlite3_bind_double(statement, i, strtod(argument + 1, NULL));
    } else {
      status = sqlite3_bind_text(statement, i, argument + 1, -1, SQLITE_TRANSIENT);
    }
    if (status != SQLITE_OK) fail(sqlite3_sql(statement), sqlite3_errstr(status));
  }
}

static void digest_row(uint64_t *digest, sqlite3_stmt *statement) {
  for (int i = 0; i < sqlite3_column_count(statement); i++) {
    int type = sqlite3_column_type(statement, i);
    if (type == SQLITE_FLOAT) {
      digest_real(digest, sqlite3_column_double(statement, i));
    } else if (type == SQLITE_TEXT) {
      for (const unsigned char *byte = sqlite3_column_text(statement, i); *byte != 0; byte++) digest_integer(digest, *byte);
    } else {
      digest_integer(digest, sqlite3_column_int64(statement, i));
    }
  }
}

static const char *execute(sqlite3_stmt *statement, char *arguments, uint64_t *answer) {
  bind(statement, arguments);
  while (sqlite3_step(statement) == SQLITE_ROW) digest_row(answer, statement);
  if (sqlite3_reset(statement) != SQLITE_OK) return copy_error(sqlite3_errmsg(sqlite3_db_handle(statement)));
  return NULL;
}

/* The statements prepared on the kept connection, the newest first. */
static struct prepared {
  sqlite3_stmt *statement;
  struct prepared *older;
} *newest;

static sqlite3_stmt *prepare_once(const char *sql) {
  for (struct prepared *p = newest; p != NULL; p = p->older) {
    if (strcmp(sqlite3_sql(p->statement), sql) == 0) return p->statement;
  }
  sqlite3_stmt *statement;
  if (sqlite3_prepare_v2(kept, sql, -1, &statement, NULL) != SQLITE_OK) return NULL;
  struct prepared *p = allocate(1, sizeof *p);
  *p = (struct prepared){statement, newest};
  newest = p;
  return statement;
}

static const char *run_kept(const char *sql, char *arguments, uint64_t *answer) {
  if (kept == NULL) kept = open_connection();
  sqlite3_stmt *statement = prepare_once(sql);
  if (statement == NULL) return sqlite3_errmsg(kept);
  start_clock();
  return execute(statement, arguments, answer);
}

static const char *run_fresh(const char *sql, char *arguments, uint64_t *answer) {
  start_clock();
  sqlite3 *db = open_connection();
  sqlite3_stmt *statement;
  const char *error;
  if (sqlite3_prepare_v2(db, sql, -1, &statement, NULL) == SQLITE_OK) {
    error = execute(statement, arguments, answer);
  } else {
    error = copy_error(sqlite3_errmsg(db));
  }
  sqlite3_finalize(statement);
  if (sqlite3_close(db) != SQLITE_OK) return copy_error(sqlite3_errmsg(db));
  return error;
}

static const char *run(char *fields, uint64_t *answer) {
  const char *connection = next_field(&fields);
  const char *sql = next_field(&fields);
  if (strcmp(connection, "fresh") == 0) return run_fresh(sql, fields, answer);
  return run_kept(sql, fields, answer);
}
