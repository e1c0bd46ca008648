#define _GNU_SOURCE
#include "library_linux.h"

#include <dlfcn.h>

#include "_cgo_export.h"

#define MEMBER(result, name, parameters, arguments) result(*name) parameters;
static struct {
  ROUTINES(MEMBER)
  const void *extension_routines;
} libraries[LIBRARIES];

#define DECLARE(result, name, parameters, arguments) extern result sqlite3_##name parameters;
ROUTINES(DECLARE)
extern int sqlite3_db_config(void *, int, ...);

#define DEFINE(result, name, parameters, arguments) \
  result call_##name WITH_LIBRARY parameters { return libraries[library].name arguments; }
ROUTINES(DEFINE)

// SQLite shows its table of routines only to an extension.
static int note_linked(void *db, char **error, const void *routines) {
  libraries[LINKED].extension_routines = routines;
  return 0;
}

static int note_system(void *db, char **error, const void *routines) {
  libraries[SYSTEM].extension_routines = routines;
  return 0;
}

int find_library(int library) {
  if (library == LINKED) {
#define TAKE_LINKED(result, name, parameters, arguments) libraries[LINKED].name = sqlite3_##name;
    ROUTINES(TAKE_LINKED)
    return !call_auto_extension(LINKED, note_linked);
  }
  // Without RTLD_DEEPBIND, the library's calls of its own routines would reach the linked copy.
  void *handle = dlopen("libsqlite3.so.0", RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
  if (!handle) return 0;
#define TAKE_SYSTEM(result, name, parameters, arguments) libraries[SYSTEM].name = dlsym(handle, "sqlite3_" #name);
  ROUTINES(TAKE_SYSTEM)
  return !call_auto_extension(SYSTEM, note_system);
}

int call_entry_point(int library, void *entry_point, void *db, char **error) {
  int (*load)(void *, char **, const void *) = entry_point;
  return load(db, error, libraries[library].extension_routines);
}

int set_real_digits(void *db, int digits) {
  enum { FP_DIGITS = 1023 };
  return sqlite3_db_config(db, FP_DIGITS, digits, NULL);
}

static void linked_function(void *context, int count, void **values) { runFunction(LINKED, context, count, values); }

static void system_function(void *context, int count, void **values) { runFunction(SYSTEM, context, count, values); }

void *function_callback(int library) { return library == LINKED ? linked_function : system_function; }
