// The entry point for a SQLite that is linked in. One built with SQLITE_OMIT_LOAD_EXTENSION
// gives its extensions no table of routines, so the table is always made from the linked symbols.
#include "../abi.h"
#include "../slots.h"

#define DECLARE(slot, result, name, parameters, arguments) extern result sqlite3_##name parameters;
QUORUM_SLOTS(DECLARE)
extern int sqlite3_libversion_number(void);
extern int sqlite3_db_config(sqlite3 *, int, ...);
extern void sqlite3_log(int, const char *, ...);
extern int sqlite3_vtab_config(sqlite3 *, int, ...);
extern int sqlite3_auto_extension(void (*)(void));

// With these weak, a program still links with a system library that is too old, and is then told so.
#ifdef __ELF__
#pragma weak sqlite3_db_name
#pragma weak sqlite3_txn_state
#endif

#define PLACE(slot, result, name, parameters, arguments) [slot] = sqlite3_##name,
static void *const routines[] = {
    [QUORUM_SLOT_libversion_number] = sqlite3_libversion_number,
    [QUORUM_SLOT_db_config] = sqlite3_db_config,
    [QUORUM_SLOT_log] = sqlite3_log,
    [QUORUM_SLOT_vtab_config] = sqlite3_vtab_config,
    QUORUM_SLOTS(PLACE)};

static int (*entry_point)(sqlite3 *db, char **error, const void *routines);

static int load(sqlite3 *db, char **error, const void *unused) { return entry_point(db, error, routines); }

int quorum_auto_load(void *entry) {
  entry_point = entry;
  return sqlite3_auto_extension((void (*)(void))load);
}
