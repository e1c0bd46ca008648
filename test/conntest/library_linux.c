#define _GNU_SOURCE
#include "library_linux.h"

#include <dlfcn.h>

#include "_cgo_export.h"

#define MEMBER(result, name, parameters, arguments) result(*name) parameters;
static struct {
  ROUTINES(MEMBER)
  const void *extension_routines;
  void *handle;
} libraries[LIBRARIES];

#define DECLARE(result, name, parameters, arguments) extern result sqlite3_##name parameters;
ROUTINES(DECLARE)
extern int sqlite3_db_config(void *, int, ...);

#define DEFINE(result, name, parameters, arguments) \
  result call_##name WITH_LIBRARY parameters { return libraries[library].name arguments; }
ROUTINES(DEFINE)

// SQLite shows its table of routines only to an extension, and tells no callback which copy it is.
#define CALLBACKS(library) \
  static int note_##library(void *db, char **error, const void *routines) { \
    libraries[library].extension_routines = routines; \
    return 0; \
  } \
  static void function_##library(void *context, int count, void **values) { runFunction(library, context, count, values); }
CALLBACKS(LINKED)
CALLBACKS(SYSTEM)
CALLBACKS(WITH_SESSIONS)

static void *const notes[] = {note_LINKED, note_SYSTEM, note_WITH_SESSIONS};
static void *const functions[] = {function_LINKED, function_SYSTEM, function_WITH_SESSIONS};

int find_library(int library, const char *path) {
  if (library == LINKED) {
#define TAKE_LINKED(result, name, parameters, arguments) libraries[LINKED].name = sqlite3_##name;
    ROUTINES(TAKE_LINKED)
  } else {
    // Without RTLD_DEEPBIND, the library's calls of its own routines would reach the linked copy.
    libraries[library].handle = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
    if (!libraries[library].handle) return 0;
#define TAKE_LOADED(result, name, parameters, arguments) libraries[library].name = find_routine(library, "sqlite3_" #name);
    ROUTINES(TAKE_LOADED)
  }
  return !call_auto_extension(library, notes[library]);
}

void *find_routine(int library, const char *name) { return dlsym(libraries[library].handle, name); }

int call_entry_point(int library, void *entry_point, void *db, char **error) {
  int (*load)(void *, char **, const void *) = entry_point;
  return load(db, error, libraries[library].extension_routines);
}

int set_real_digits(void *db, int digits) {
  enum { FP_DIGITS = 1023 };
  return sqlite3_db_config(db, FP_DIGITS, digits, NULL);
}

void *function_callback(int library) { return functions[library]; }
