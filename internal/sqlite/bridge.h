// What the C and Go halves of the bridge share.
#ifndef QUORUM_BRIDGE_H
#define QUORUM_BRIDGE_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "abi.h"
#include "slots.h"

// A process may hold several copies of SQLite, so every call names the copy's sqlite3_api_routines.
typedef struct quorum_api quorum_api;

#define QUORUM_SLOT(api, slot) (((void *const *)(api))[slot])
#define QUORUM_WITH_API(...) (const quorum_api *api, __VA_ARGS__)
#define QUORUM_WRAPPER(slot, result, name, parameters, arguments) \
  static inline result q_##name QUORUM_WITH_API parameters { \
    return ((result(*) parameters)QUORUM_SLOT(api, slot))arguments; \
  }
QUORUM_SLOTS(QUORUM_WRAPPER)

#define QUORUM_TRANSIENT ((void (*)(void *))-1)

// A cell is one value, unpacked so that Go reads or writes it without a call into C.
typedef struct {
  int kind;  // SQLITE_INTEGER and so on, or QUORUM_LOSSY_TEXT
  int size;  // of text or a blob
  sqlite3_int64 bits;  // the number; in a batch, the offset of the bytes
  const char *bytes;  // outside a batch
} quorum_cell;

enum { QUORUM_LOSSY_TEXT = 6 };

// A batch is rows of cells that cross between C and Go in one call.
typedef struct {
  quorum_cell *cells;
  char *bytes;
  size_t cell_capacity, byte_capacity, byte_count;
  int width, rows;
  int recompilations;  // of the statement that it was read from
} quorum_batch;

// A binding ties a function or module to its Go half.
typedef struct {
  const quorum_api *api;
  uintptr_t conn;
  int index;
} quorum_binding;

// The arguments of one callback.
typedef struct {
  sqlite3_value **values;
  quorum_cell *cells;
  int count;
} quorum_args;

enum { QUORUM_ECHO_COLUMNS = 64 };

typedef struct {
  sqlite3_vtab base;
  const quorum_api *api;
  uintptr_t table;
  int first_cell;  // 0 where column 0 is the rowid, else 1
  uint64_t argument_columns;  // see Module.ArgumentColumns
  int has_cell_of;
  unsigned char cell_of[QUORUM_ECHO_COLUMNS];  // see Module.CellOf
} quorum_vtab;

typedef struct {
  sqlite3_vtab_cursor base;
  const quorum_api *api;
  uintptr_t cursor;
  quorum_batch batch;
  int row, more, first_cell;
  uint64_t echoed;  // the columns that repeat an argument
  sqlite3_value *echo[QUORUM_ECHO_COLUMNS];
} quorum_cursor;

// The half of a Pin that C needs.
typedef struct {
  const quorum_api *api;
  sqlite3 *db;
  char *schema;
  int number;  // among the connection's pins
  sqlite3_stmt *reader;
  int holders, keepers;
  int recompilations;  // of the reader
  sqlite3_vfs *image_vfs;  // that of deserialized databases, or NULL if they need no watching
  int is_image;
} quorum_pin;

// pin.c
int quorum_pin_step(quorum_pin *pin);
void quorum_pin_keep(quorum_pin *pin, sqlite3_context *context);
int quorum_overloads(const quorum_pin *pin, const char *name, int arity);

// load.c
extern volatile int quorum_forked;
extern const char quorum_fork_message[];
int sqlite3_quorum_init(sqlite3 *db, char **error, const quorum_api *api);
void quorum_unbind(void *binding);
char *quorum_string(const quorum_api *api, const char *text, size_t size);
int quorum_trusted_schema(const quorum_api *api, sqlite3 *db);

// signals.c
void quorum_guard_signals(void);

// cells.c
int quorum_unpack(const quorum_api *api, sqlite3_value *value, quorum_cell *cell);
int quorum_unpack_args(const quorum_api *api, quorum_args *args);
quorum_cell quorum_numeric(const quorum_api *api, sqlite3_value *value);
void quorum_result(const quorum_api *api, sqlite3_context *context, int kind, sqlite3_int64 bits, const char *bytes,
                   size_t size);
int quorum_bind(const quorum_api *api, sqlite3_stmt *stmt, int index, int kind, sqlite3_int64 bits, const char *bytes,
                size_t size);
int quorum_reserve(quorum_batch *batch, size_t cells, size_t bytes);
void quorum_release(quorum_batch *batch);
int quorum_read(const quorum_api *api, sqlite3_stmt *stmt, quorum_batch *batch, int utf16);

// function.c
int quorum_create_function(sqlite3 *db, const char *name, int arity, int flags, int aggregate, quorum_binding *binding);

// module.c
int quorum_create_module(sqlite3 *db, const char *name, int stored, quorum_binding *binding);
int quorum_declare(const quorum_api *api, sqlite3 *db, const char *sql, int trust);

#endif
