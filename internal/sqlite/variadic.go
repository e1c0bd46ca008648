package sqlite

/*
#include "bridge.h"

// Go cannot call a C function that takes a variable number of arguments.

static void quorum_warn(const quorum_api *api, const char *message) {
  void (*log_message)(int, const char *, ...) = QUORUM_SLOT(api, QUORUM_SLOT_log);
  log_message(SQLITE_WARNING, "%s", message);
}

static int quorum_real_digits(const quorum_api *api, sqlite3 *db) {
  int (*db_config)(sqlite3 *, int, ...) = QUORUM_SLOT(api, QUORUM_SLOT_db_config);
  int digits = 0;
  db_config(db, SQLITE_DBCONFIG_FP_DIGITS, 0, &digits);
  return digits;
}

typedef struct {
  int real_digits, max_length, max_pattern;
} quorum_settings;

static quorum_settings quorum_read_settings(const quorum_api *api, sqlite3 *db) {
  return (quorum_settings){quorum_real_digits(api, db), q_limit(api, db, SQLITE_LIMIT_LENGTH, -1),
                           q_limit(api, db, SQLITE_LIMIT_LIKE_PATTERN_LENGTH, -1)};
}
*/
import "C"

// Warn gives a message to sqlite3_log, as SQLITE_WARNING.
func (c *Conn) Warn(message string) { C.quorum_warn(c.api, cString(message)) }

// RealDigits returns how many digits the connection prints of a real, or 0 on a host that has no such setting.
// Changing the setting starts no new epoch.
func (c *Conn) RealDigits() int { return int(C.quorum_real_digits(c.api, c.db)) }

// Settings are what the value of an expression can depend on, besides its functions and collations. Changing one starts no new epoch.
type Settings struct{ Version, RealDigits, MaxLength, MaxPattern int }

// Settings returns those of the connection.
func (c *Conn) Settings() Settings {
	s := C.quorum_read_settings(c.api, c.db)
	return Settings{c.version, int(s.real_digits), int(s.max_length), int(s.max_pattern)}
}
