// The few types and constants of SQLite's C API that the bridge needs, so that users need no sqlite3.h.
#ifndef QUORUM_ABI_H
#define QUORUM_ABI_H

typedef long long sqlite3_int64;
typedef unsigned long long sqlite3_uint64;
typedef struct sqlite3 sqlite3;
typedef struct sqlite3_stmt sqlite3_stmt;
typedef struct sqlite3_blob sqlite3_blob;
typedef struct sqlite3_vfs sqlite3_vfs;
typedef struct sqlite3_value sqlite3_value;
typedef struct sqlite3_context sqlite3_context;
typedef struct sqlite3_module sqlite3_module;

enum {
  SQLITE_OK = 0,
  SQLITE_ERROR = 1,
  SQLITE_BUSY = 5,
  SQLITE_NOMEM = 7,
  SQLITE_WARNING = 28,
  SQLITE_ROW = 100,
  SQLITE_DONE = 101,
  SQLITE_INTEGER = 1,
  SQLITE_FLOAT = 2,
  SQLITE_TEXT = 3,
  SQLITE_BLOB = 4,
  SQLITE_NULL = 5,
  SQLITE_UTF8 = 1,
  SQLITE_UTF16BE = 3,
  SQLITE_DETERMINISTIC = 0x800,
  SQLITE_DIRECTONLY = 0x80000,
  SQLITE_INNOCUOUS = 0x200000,
  SQLITE_VTAB_INNOCUOUS = 2,
  SQLITE_VTAB_DIRECTONLY = 3,
  SQLITE_DBCONFIG_TRUSTED_SCHEMA = 1017,
  SQLITE_DBCONFIG_FP_DIGITS = 1023,
  SQLITE_TXN_WRITE = 2,
  SQLITE_STMTSTATUS_REPREPARE = 5,
  SQLITE_FCNTL_VFS_POINTER = 27,
  SQLITE_LIMIT_LENGTH = 0,
  SQLITE_LIMIT_LIKE_PATTERN_LENGTH = 8,
  SQLITE_INDEX_CONSTRAINT_EQ = 2,
  SQLITE_INDEX_CONSTRAINT_LIMIT = 73,
  SQLITE_INDEX_CONSTRAINT_OFFSET = 74,
  SQLITE_INDEX_SCAN_UNIQUE = 1,
};

typedef struct sqlite3_vtab {
  const sqlite3_module *pModule;
  int nRef;
  char *zErrMsg;
} sqlite3_vtab;

typedef struct sqlite3_vtab_cursor {
  sqlite3_vtab *pVtab;
} sqlite3_vtab_cursor;

struct sqlite3_index_constraint {
  int iColumn;
  unsigned char op, usable;
  int iTermOffset;
};

struct sqlite3_index_orderby {
  int iColumn;
  unsigned char desc;
};

struct sqlite3_index_constraint_usage {
  int argvIndex;
  unsigned char omit;
};

typedef struct sqlite3_index_info {
  int nConstraint;
  struct sqlite3_index_constraint *aConstraint;
  int nOrderBy;
  struct sqlite3_index_orderby *aOrderBy;
  struct sqlite3_index_constraint_usage *aConstraintUsage;
  int idxNum;
  char *idxStr;
  int needToFreeIdxStr, orderByConsumed;
  double estimatedCost;
  sqlite3_int64 estimatedRows;
  int idxFlags;
  sqlite3_uint64 colUsed;
} sqlite3_index_info;

struct sqlite3_module {
  int iVersion;
  int (*xCreate)(sqlite3 *, void *, int, const char *const *, sqlite3_vtab **, char **);
  int (*xConnect)(sqlite3 *, void *, int, const char *const *, sqlite3_vtab **, char **);
  int (*xBestIndex)(sqlite3_vtab *, sqlite3_index_info *);
  int (*xDisconnect)(sqlite3_vtab *);
  int (*xDestroy)(sqlite3_vtab *);
  int (*xOpen)(sqlite3_vtab *, sqlite3_vtab_cursor **);
  int (*xClose)(sqlite3_vtab_cursor *);
  int (*xFilter)(sqlite3_vtab_cursor *, int, const char *, int, sqlite3_value **);
  int (*xNext)(sqlite3_vtab_cursor *);
  int (*xEof)(sqlite3_vtab_cursor *);
  int (*xColumn)(sqlite3_vtab_cursor *, sqlite3_context *, int);
  int (*xRowid)(sqlite3_vtab_cursor *, sqlite3_int64 *);
  int (*xUpdate)(sqlite3_vtab *, int, sqlite3_value **, sqlite3_int64 *);
  void *xBegin, *xSync, *xCommit, *xRollback, *xFindFunction;
  int (*xRename)(sqlite3_vtab *, const char *);
  void *xSavepoint, *xRelease, *xRollbackTo;
  int (*xShadowName)(const char *);
  int (*xIntegrity)(sqlite3_vtab *, const char *, const char *, int, char **);
};

#endif
