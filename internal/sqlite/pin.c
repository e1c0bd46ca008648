// The parts of a Pin that must cost no further call from Go, or that run after Go has returned.
#include "bridge.h"

// A negative number ties auxiliary data to the whole statement, as in SQLite's JSON functions. This one is arbitrary.
enum { FIRST_PIN_KEY = -1770000000 };

// quorum_pin_step starts the read transaction, and notes what tells whether the schema is still the same.
int quorum_pin_step(quorum_pin *pin) {
  int rc = q_step(pin->api, pin->reader);
  pin->recompilations = q_stmt_status(pin->api, pin->reader, SQLITE_STMTSTATUS_REPREPARE, 0);
  if (pin->image_vfs) {
    sqlite3_vfs *vfs = NULL;
    q_file_control(pin->api, pin->db, pin->schema, SQLITE_FCNTL_VFS_POINTER, &vfs);
    pin->is_image = vfs == pin->image_vfs;
  }
  return rc;
}

static void host_statement_ended(void *data) {
  quorum_pin *pin = data;
  pin->keepers--;
  if (!pin->keepers && !pin->holders) q_reset(pin->api, pin->reader);
}

// quorum_pin_keep leaves the read transaction open until the statement that called a function ends.
void quorum_pin_keep(quorum_pin *pin, sqlite3_context *context) {
  int key = FIRST_PIN_KEY + pin->number;
  if (q_get_auxdata(pin->api, context, key) == pin) return;
  pin->keepers++;
  q_set_auxdata(pin->api, context, key, pin, host_statement_ended);
}

// quorum_overloads returns a bit for each form of a function that a call with so many arguments could mean.
//
// It asks SQLite to delete each form. While a statement runs, SQLite refuses that
// for a function that exists, and does nothing for one that does not.
int quorum_overloads(const quorum_pin *pin, const char *name, int arity) {
  if (!q_stmt_busy(pin->api, pin->reader)) return -1;
  int forms = 0;
  for (int encoding = SQLITE_UTF8; encoding <= SQLITE_UTF16BE; encoding++) {
    for (int variadic = 0; variadic <= 1; variadic++) {
      int rc = q_create_function_v2(pin->api, pin->db, name, variadic ? -1 : arity, encoding, NULL, NULL, NULL, NULL, NULL);
      forms = forms << 1 | (rc == SQLITE_BUSY);
    }
  }
  return forms;
}
