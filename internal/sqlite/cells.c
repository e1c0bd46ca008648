// Moves values between SQLite and cells.
#include <string.h>

#include "bridge.h"

// A batch read from a statement stays small enough for the CPU's cache.
enum { BATCH_CELLS = 4096, BATCH_BYTES = 1 << 17 };

int quorum_unpack(const quorum_api *api, sqlite3_value *value, quorum_cell *cell) {
  switch (cell->kind = q_value_type(api, value)) {
    case SQLITE_INTEGER:
      cell->bits = q_value_int64(api, value);
      break;
    case SQLITE_FLOAT: {
      double real = q_value_double(api, value);
      memcpy(&cell->bits, &real, sizeof real);
      break;
    }
    case SQLITE_TEXT:
      cell->bytes = (const char *)q_value_text(api, value);
      cell->size = q_value_bytes(api, value);
      return cell->bytes ? SQLITE_OK : SQLITE_NOMEM;
    case SQLITE_BLOB:
      cell->bytes = q_value_blob(api, value);
      cell->size = q_value_bytes(api, value);
      return cell->bytes || !cell->size ? SQLITE_OK : SQLITE_NOMEM;
  }
  return SQLITE_OK;
}

int quorum_unpack_args(const quorum_api *api, quorum_args *args) {
  for (int i = 0; i < args->count; i++) {
    args->cells[i] = (quorum_cell){0};
    if (quorum_unpack(api, args->values[i], &args->cells[i])) return SQLITE_NOMEM;
  }
  return SQLITE_OK;
}

// quorum_numeric applies numeric affinity to a copy of value. A result that is no number has only its kind.
quorum_cell quorum_numeric(const quorum_api *api, sqlite3_value *value) {
  quorum_cell cell = {0};
  sqlite3_value *copy = q_value_dup(api, value);
  if (!copy) return cell;
  cell.kind = q_value_numeric_type(api, copy);
  if (cell.kind == SQLITE_INTEGER || cell.kind == SQLITE_FLOAT) quorum_unpack(api, copy, &cell);
  q_value_free(api, copy);
  return cell;
}

static double real_of(sqlite3_int64 bits) {
  double real;
  memcpy(&real, &bits, sizeof real);
  return real;
}

void quorum_result(const quorum_api *api, sqlite3_context *context, int kind, sqlite3_int64 bits, const char *bytes,
                   size_t size) {
  if (!size) bytes = "";  // SQLite takes a null pointer for NULL
  switch (kind) {
    case SQLITE_INTEGER: q_result_int64(api, context, bits); break;
    case SQLITE_FLOAT: q_result_double(api, context, real_of(bits)); break;
    case SQLITE_TEXT: q_result_text64(api, context, bytes, size, QUORUM_TRANSIENT, SQLITE_UTF8); break;
    case SQLITE_BLOB: q_result_blob64(api, context, bytes, size, QUORUM_TRANSIENT); break;
  }
}

int quorum_bind(const quorum_api *api, sqlite3_stmt *stmt, int index, int kind, sqlite3_int64 bits, const char *bytes,
                size_t size) {
  if (!size) bytes = "";
  switch (kind) {
    case SQLITE_INTEGER: return q_bind_int64(api, stmt, index, bits);
    case SQLITE_FLOAT: return q_bind_double(api, stmt, index, real_of(bits));
    case SQLITE_TEXT: return q_bind_text64(api, stmt, index, bytes, size, QUORUM_TRANSIENT, SQLITE_UTF8);
    case SQLITE_BLOB: return q_bind_blob64(api, stmt, index, bytes, size, QUORUM_TRANSIENT);
    default: return q_bind_null(api, stmt, index);
  }
}

// quorum_reserve makes room for that many cells and bytes in all.
int quorum_reserve(quorum_batch *batch, size_t cells, size_t bytes) {
  if (cells > batch->cell_capacity) {
    quorum_cell *grown = realloc(batch->cells, 2 * cells * sizeof *grown);
    if (!grown) return SQLITE_NOMEM;
    // Go treats the bytes member as a pointer, so it must never hold garbage.
    memset(grown + batch->cell_capacity, 0, (2 * cells - batch->cell_capacity) * sizeof *grown);
    batch->cells = grown;
    batch->cell_capacity = 2 * cells;
  }
  if (bytes > batch->byte_capacity) {
    char *grown = realloc(batch->bytes, bytes + bytes / 2);
    if (!grown) return SQLITE_NOMEM;
    batch->bytes = grown;
    batch->byte_capacity = bytes + bytes / 2;
  }
  return SQLITE_OK;
}

void quorum_release(quorum_batch *batch) {
  free(batch->cells);
  free(batch->bytes);
  *batch = (quorum_batch){0};
}

// survives_utf8 reports whether SQLite turns this UTF-16 text into UTF-8 and back unchanged.
static int survives_utf8(const quorum_api *api, sqlite3_value *value) {
  const uint16_t *units = q_value_text16(api, value);
  int size = q_value_bytes16(api, value);
  if (!units || size % 2) return 0;
  for (int i = 0; i < size / 2; i++) {
    if (units[i] >= 0xfffe) return 0;
    if (units[i] < 0xd800 || units[i] > 0xdfff) continue;
    if (units[i] > 0xdbff || ++i == size / 2 || (units[i] & 0xfc00) != 0xdc00) return 0;
  }
  return 1;
}

// quorum_read refills the batch from stmt. SQLITE_ROW means that more may follow.
int quorum_read(const quorum_api *api, sqlite3_stmt *stmt, quorum_batch *batch, int utf16) {
  size_t used = 0;
  batch->rows = 0;
  batch->byte_count = 0;
  while (used < BATCH_CELLS && batch->byte_count < BATCH_BYTES) {
    int rc = q_step(api, stmt);
    if (!batch->rows) batch->recompilations = q_stmt_status(api, stmt, SQLITE_STMTSTATUS_REPREPARE, 0);
    if (rc != SQLITE_ROW) return rc;
    if (!batch->rows) batch->width = q_column_count(api, stmt);
    if (quorum_reserve(batch, used + batch->width, 0)) return SQLITE_NOMEM;
    for (int i = 0; i < batch->width; i++) {
      // The host holds the connection's mutex throughout a callback, which makes this value safe to read.
      sqlite3_value *value = q_column_value(api, stmt, i);
      quorum_cell *cell = &batch->cells[used++];
      int lossy = utf16 && q_value_type(api, value) == SQLITE_TEXT && !survives_utf8(api, value);
      if (quorum_unpack(api, value, cell)) return SQLITE_NOMEM;
      if (cell->kind != SQLITE_TEXT && cell->kind != SQLITE_BLOB) continue;
      if (lossy) cell->kind = QUORUM_LOSSY_TEXT;
      if (quorum_reserve(batch, 0, batch->byte_count + cell->size)) return SQLITE_NOMEM;
      if (cell->size) memcpy(batch->bytes + batch->byte_count, cell->bytes, cell->size);
      cell->bits = batch->byte_count;
      cell->bytes = NULL;
      batch->byte_count += cell->size;
    }
    batch->rows++;
  }
  return SQLITE_ROW;
}
