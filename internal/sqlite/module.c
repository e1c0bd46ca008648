// The callbacks of virtual tables. A cursor lives here and Go refills it in batches:
// a call into Go for each row would cost several times the rest of the row.
#include <string.h>

#include "_cgo_export.h"

static int forked(const quorum_api *api, char **error) {
  quorum_guard_signals();
  if (!quorum_forked) return 0;
  q_free(api, *error);
  *error = quorum_string(api, quorum_fork_message, strlen(quorum_fork_message));
  return 1;
}

#define REFUSE_IF_FORKED(vtab) \
  if (forked(((quorum_vtab *)(vtab))->api, &(vtab)->zErrMsg)) return SQLITE_ERROR

static int construct(quorum_binding *binding, int create, int argc, const char *const *argv, sqlite3_vtab **out,
                     char **error) {
  if (forked(binding->api, error)) return SQLITE_ERROR;
  quorum_vtab *vtab = calloc(1, sizeof *vtab);
  if (!vtab) return SQLITE_NOMEM;
  vtab->api = binding->api;
  int rc = quorumConnect(binding, create, argc, (char **)argv, vtab, error);
  if (rc) {
    free(vtab);
    return rc;
  }
  *out = &vtab->base;
  return SQLITE_OK;
}

static int x_create(sqlite3 *db, void *binding, int argc, const char *const *argv, sqlite3_vtab **out, char **error) {
  return construct(binding, 1, argc, argv, out, error);
}

static int x_connect(sqlite3 *db, void *binding, int argc, const char *const *argv, sqlite3_vtab **out, char **error) {
  return construct(binding, 0, argc, argv, out, error);
}

static int x_disconnect(sqlite3_vtab *base) {
  quorum_vtab *vtab = (quorum_vtab *)base;
  if (!quorum_forked) quorumDisconnect(vtab);
  q_free(vtab->api, base->zErrMsg);
  free(vtab);
  return SQLITE_OK;
}

static int x_destroy(sqlite3_vtab *base) {
  REFUSE_IF_FORKED(base);
  int rc = quorumDestroy((quorum_vtab *)base);
  return rc ? rc : x_disconnect(base);
}

static int x_best_index(sqlite3_vtab *base, sqlite3_index_info *info) {
  REFUSE_IF_FORKED(base);
  return quorumPlan((quorum_vtab *)base, info);
}

static int x_open(sqlite3_vtab *base, sqlite3_vtab_cursor **out) {
  REFUSE_IF_FORKED(base);
  quorum_vtab *vtab = (quorum_vtab *)base;
  quorum_cursor *cursor = calloc(1, sizeof *cursor);
  if (!cursor) return SQLITE_NOMEM;
  cursor->api = vtab->api;
  cursor->first_cell = vtab->first_cell;
  int rc = quorumOpen(vtab, cursor);
  if (rc) {
    free(cursor);
    return rc;
  }
  *out = &cursor->base;
  return SQLITE_OK;
}

static void forget_echoes(quorum_cursor *cursor) {
  for (; cursor->echoed; cursor->echoed &= cursor->echoed - 1) {
    q_value_free(cursor->api, cursor->echo[__builtin_ctzll(cursor->echoed)]);
  }
}

static int x_close(sqlite3_vtab_cursor *base) {
  quorum_cursor *cursor = (quorum_cursor *)base;
  if (!quorum_forked) quorumClose(cursor);
  forget_echoes(cursor);
  quorum_release(&cursor->batch);
  free(cursor);
  return SQLITE_OK;
}

static int x_filter(sqlite3_vtab_cursor *base, int plan, const char *description, int argc, sqlite3_value **argv) {
  REFUSE_IF_FORKED(base->pVtab);
  quorum_cursor *cursor = (quorum_cursor *)base;
  quorum_cell cells[argc + 1];
  quorum_args args = {argv, cells, argc};
  if (quorum_unpack_args(cursor->api, &args)) return SQLITE_NOMEM;
  forget_echoes(cursor);
  return quorumFilter(cursor, plan, &args);
}

static int x_next(sqlite3_vtab_cursor *base) {
  quorum_cursor *cursor = (quorum_cursor *)base;
  if (++cursor->row < cursor->batch.rows || !cursor->more) return SQLITE_OK;
  REFUSE_IF_FORKED(base->pVtab);
  return quorumFill(cursor);
}

static int x_eof(sqlite3_vtab_cursor *base) {
  quorum_cursor *cursor = (quorum_cursor *)base;
  return cursor->row >= cursor->batch.rows;
}

static const char unreadable_argument[] =
    "quorum: a function's argument cannot be read as a column: if an OR led SQLite to that, "
    "call the function in a subquery with LIMIT -1";

static int x_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
  quorum_cursor *cursor = (quorum_cursor *)base;
  if (column < QUORUM_ECHO_COLUMNS && cursor->echoed >> column & 1) {
    q_result_value(cursor->api, context, cursor->echo[column]);
    return SQLITE_OK;
  }
  const quorum_vtab *vtab = (quorum_vtab *)base->pVtab;
  if (column < QUORUM_ECHO_COLUMNS && vtab->argument_columns >> column & 1) {
    q_result_error(cursor->api, context, unreadable_argument, -1);
    return SQLITE_ERROR;
  }
  int width = cursor->batch.width, at = column + cursor->first_cell;
  if (vtab->has_cell_of) at = vtab->cell_of[column] < width ? vtab->cell_of[column] : 0;
  const quorum_cell *cell = &cursor->batch.cells[cursor->row * width + (at < width ? at : width - 1)];
  if (cell->kind == SQLITE_INTEGER) {
    q_result_int64(cursor->api, context, cell->bits);
  } else {
    quorum_result(cursor->api, context, cell->kind, cell->bits, cell->size ? cursor->batch.bytes + cell->bits : NULL,
                  cell->size);
  }
  return SQLITE_OK;
}

static int x_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
  quorum_cursor *cursor = (quorum_cursor *)base;
  *rowid = cursor->batch.cells[cursor->row * cursor->batch.width].bits;
  return SQLITE_OK;
}

static int x_update(sqlite3_vtab *base, int argc, sqlite3_value **argv, sqlite3_int64 *rowid) {
  REFUSE_IF_FORKED(base);
  quorum_vtab *vtab = (quorum_vtab *)base;
  quorum_cell cells[argc + 1];
  quorum_args args = {argv, cells, argc};
  if (quorum_unpack_args(vtab->api, &args)) return SQLITE_NOMEM;
  return quorumUpdate(vtab, &args, rowid);
}

static int x_rename(sqlite3_vtab *base, const char *name) {
  REFUSE_IF_FORKED(base);
  return quorumRename((quorum_vtab *)base, (char *)name);
}

// SQLite passes no context here, so the suffixes of the shadow tables are fixed.
static int x_shadow_name(const char *suffix) { return !strcmp(suffix, "meta") || !strcmp(suffix, "data"); }

static int x_integrity(sqlite3_vtab *base, const char *schema, const char *name, int quick, char **finding) {
  REFUSE_IF_FORKED(base);
  return quick ? SQLITE_OK : quorumCheck((quorum_vtab *)base, finding);
}

#define READ_CALLBACKS \
  .xConnect = x_connect, .xBestIndex = x_best_index, .xDisconnect = x_disconnect, .xOpen = x_open, \
  .xClose = x_close, .xFilter = x_filter, .xNext = x_next, .xEof = x_eof, .xColumn = x_column, .xRowid = x_rowid

static const sqlite3_module function_module = {.iVersion = 1, READ_CALLBACKS};

// Hosts older than 3.44 ignore xIntegrity.
static const sqlite3_module stored_module = {
    .iVersion = 4,       READ_CALLBACKS,      .xCreate = x_create,          .xDestroy = x_destroy,
    .xUpdate = x_update, .xRename = x_rename, .xShadowName = x_shadow_name, .xIntegrity = x_integrity,
};

int quorum_create_module(sqlite3 *db, const char *name, int stored, quorum_binding *binding) {
  return q_create_module_v2(binding->api, db, name, stored ? &stored_module : &function_module, binding, quorum_unbind);
}

int quorum_declare(const quorum_api *api, sqlite3 *db, const char *sql, int trust) {
  int (*vtab_config)(sqlite3 *, int, ...) = QUORUM_SLOT(api, QUORUM_SLOT_vtab_config);
  int rc = q_declare_vtab(api, db, sql);
  return rc ? rc : vtab_config(db, trust);
}
