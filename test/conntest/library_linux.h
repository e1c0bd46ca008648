// The routines that the tests call, for any copy of SQLite. Handles are untyped, so no sqlite3.h is needed.
#pragma once

#include <stdint.h>
#include <stdlib.h>

#define ROUTINES(X) \
  X(int, auto_extension, (void *a), (a)) \
  X(int, open_v2, (const char *a, void **b, int c, const char *d), (a, b, c, d)) \
  X(int, close, (void *a), (a)) \
  X(const char *, errmsg, (void *a), (a)) \
  X(int, prepare_v2, (void *a, const char *b, int c, void **d, const char **e), (a, b, c, d, e)) \
  X(int, step, (void *a), (a)) \
  X(int, reset, (void *a), (a)) \
  X(int, finalize, (void *a), (a)) \
  X(int, column_count, (void *a), (a)) \
  X(const char *, column_text, (void *a, int b), (a, b)) \
  X(void, interrupt, (void *a), (a)) \
  X(int, limit, (void *a, int b, int c), (a, b, c)) \
  X(int, set_authorizer, (void *a, void *b, uintptr_t c), (a, b, c)) \
  X(int, create_function, (void *a, const char *b, int c, int d, uintptr_t e, void *f, void *g, void *h), \
    (a, b, c, d, e, f, g, h)) \
  X(int, create_collation, (void *a, const char *b, int c, uintptr_t d, void *e), (a, b, c, d, e)) \
  X(uintptr_t, user_data, (void *a), (a)) \
  X(const char *, value_text, (void *a), (a)) \
  X(void, result_text, (void *a, const char *b, int c, intptr_t d), (a, b, c, d)) \
  X(int, drop_modules, (void *a, char **b), (a, b)) \
  X(void *, serialize, (void *a, const char *b, long long *c, unsigned d), (a, b, c, d)) \
  X(int, deserialize, (void *a, const char *b, void *c, long long d, long long e, unsigned f), (a, b, c, d, e, f)) \
  X(void, free, (void *a), (a))

enum { LINKED, SYSTEM, WITH_SESSIONS, LIBRARIES };

#define PROTOTYPE(result, name, parameters, arguments) result call_##name WITH_LIBRARY parameters;
#define WITH_LIBRARY(...) (int library, __VA_ARGS__)
ROUTINES(PROTOTYPE)

int find_library(int library, const char *path);
void *find_routine(int library, const char *name);
int call_entry_point(int library, void *entry_point, void *db, char **error);
int set_real_digits(void *db, int digits);
void *function_callback(int library);
