// The members of sqlite3_api_routines that the bridge calls, all present in SQLite 3.40:
// position in the table, result, name, parameters, arguments. A test checks them against sqlite3ext.h.
#define QUORUM_SLOTS(X) \
  X(0, void *, aggregate_context, (sqlite3_context *a, int b), (a, b)) \
  X(3, int, bind_double, (sqlite3_stmt *a, int b, double c), (a, b, c)) \
  X(5, int, bind_int64, (sqlite3_stmt *a, int b, sqlite3_int64 c), (a, b, c)) \
  X(6, int, bind_null, (sqlite3_stmt *a, int b), (a, b)) \
  X(22, int, column_count, (sqlite3_stmt *a), (a)) \
  X(30, const char *, column_name, (sqlite3_stmt *a, int b), (a, b)) \
  X(39, sqlite3_value *, column_value, (sqlite3_stmt *a, int b), (a, b)) \
  X(50, int, declare_vtab, (sqlite3 *a, const char *b), (a, b)) \
  X(53, const char *, errmsg, (sqlite3 *a), (a)) \
  X(57, int, finalize, (sqlite3_stmt *a), (a)) \
  X(58, void, free, (void *a), (a)) \
  X(60, int, get_autocommit, (sqlite3 *a), (a)) \
  X(61, void *, get_auxdata, (sqlite3_context *a, int b), (a, b)) \
  X(65, sqlite3_int64, last_insert_rowid, (sqlite3 *a), (a)) \
  X(77, int, reset, (sqlite3_stmt *a), (a)) \
  X(79, void, result_double, (sqlite3_context *a, double b), (a, b)) \
  X(80, void, result_error, (sqlite3_context *a, const char *b, int c), (a, b, c)) \
  X(83, void, result_int64, (sqlite3_context *a, sqlite3_int64 b), (a, b)) \
  X(89, void, result_value, (sqlite3_context *a, sqlite3_value *b), (a, b)) \
  X(92, void, set_auxdata, (sqlite3_context *a, int b, void *c, void (*d)(void *)), (a, b, c, d)) \
  X(94, int, step, (sqlite3_stmt *a), (a)) \
  X(95, int, table_column_metadata, \
    (sqlite3 *a, const char *b, const char *c, const char *d, const char **e, const char **f, int *g, int *h, int *i), \
    (a, b, c, d, e, f, g, h, i)) \
  X(101, void *, user_data, (sqlite3_context *a), (a)) \
  X(102, const void *, value_blob, (sqlite3_value *a), (a)) \
  X(103, int, value_bytes, (sqlite3_value *a), (a)) \
  X(104, int, value_bytes16, (sqlite3_value *a), (a)) \
  X(105, double, value_double, (sqlite3_value *a), (a)) \
  X(107, sqlite3_int64, value_int64, (sqlite3_value *a), (a)) \
  X(108, int, value_numeric_type, (sqlite3_value *a), (a)) \
  X(109, const unsigned char *, value_text, (sqlite3_value *a), (a)) \
  X(110, const void *, value_text16, (sqlite3_value *a), (a)) \
  X(113, int, value_type, (sqlite3_value *a), (a)) \
  X(118, int, clear_bindings, (sqlite3_stmt *a), (a)) \
  X(119, int, create_module_v2, (sqlite3 *a, const char *b, const sqlite3_module *c, void *d, void (*e)(void *)), \
    (a, b, c, d, e)) \
  X(122, int, blob_close, (sqlite3_blob *a), (a)) \
  X(123, int, blob_open, \
    (sqlite3 *a, const char *b, const char *c, const char *d, sqlite3_int64 e, int f, sqlite3_blob **g), \
    (a, b, c, d, e, f, g)) \
  X(127, int, file_control, (sqlite3 *a, const char *b, int c, void *d), (a, b, c, d)) \
  X(141, sqlite3_vfs *, vfs_find, (const char *a), (a)) \
  X(146, void, result_error_code, (sqlite3_context *a, int b), (a, b)) \
  X(151, int, limit, (sqlite3 *a, int b, int c), (a, b, c)) \
  X(152, sqlite3_stmt *, next_stmt, (sqlite3 *a, sqlite3_stmt *b), (a, b)) \
  X(153, const char *, sql, (sqlite3_stmt *a), (a)) \
  X(162, int, create_function_v2, \
    (sqlite3 *a, const char *b, int c, int d, void *e, void (*f)(sqlite3_context *, int, sqlite3_value **), \
     void (*g)(sqlite3_context *, int, sqlite3_value **), void (*h)(sqlite3_context *), void (*i)(void *)), \
    (a, b, c, d, e, f, g, h, i)) \
  X(166, int, extended_errcode, (sqlite3 *a), (a)) \
  X(170, int, stmt_status, (sqlite3_stmt *a, int b, int c), (a, b, c)) \
  X(181, int, db_readonly, (sqlite3 *a, const char *b), (a, b)) \
  X(184, int, stmt_busy, (sqlite3_stmt *a), (a)) \
  X(185, int, stmt_readonly, (sqlite3_stmt *a), (a)) \
  X(193, int, bind_blob64, (sqlite3_stmt *a, int b, const void *c, sqlite3_uint64 d, void (*e)(void *)), \
    (a, b, c, d, e)) \
  X(194, int, bind_text64, \
    (sqlite3_stmt *a, int b, const char *c, sqlite3_uint64 d, void (*e)(void *), unsigned char f), (a, b, c, d, e, f)) \
  X(197, void *, malloc64, (sqlite3_uint64 a), (a)) \
  X(201, void, result_blob64, (sqlite3_context *a, const void *b, sqlite3_uint64 c, void (*d)(void *)), (a, b, c, d)) \
  X(202, void, result_text64, \
    (sqlite3_context *a, const char *b, sqlite3_uint64 c, void (*d)(void *), unsigned char e), (a, b, c, d, e)) \
  X(204, sqlite3_value *, value_dup, (const sqlite3_value *a), (a)) \
  X(205, void, value_free, (sqlite3_value *a), (a)) \
  X(216, void, set_last_insert_rowid, (sqlite3 *a, sqlite3_int64 b), (a, b)) \
  X(217, int, prepare_v3, (sqlite3 *a, const char *b, int c, unsigned d, sqlite3_stmt **e, const char **f), \
    (a, b, c, d, e, f)) \
  X(224, const char *, vtab_collation, (sqlite3_index_info *a, int b), (a, b)) \
  X(252, int, txn_state, (sqlite3 *a, const char *b), (a, b)) \
  X(259, int, vtab_in, (sqlite3_index_info *a, int b, int c), (a, b, c)) \
  X(260, int, vtab_in_first, (sqlite3_value *a, sqlite3_value **b), (a, b)) \
  X(261, int, vtab_in_next, (sqlite3_value *a, sqlite3_value **b), (a, b)) \
  X(264, const char *, db_name, (sqlite3 *a, int b), (a, b))

// These take no parameters or a variable number, so they have wrappers of their own.
#define QUORUM_SLOT_libversion_number 67
#define QUORUM_SLOT_db_config 163
#define QUORUM_SLOT_log 167
#define QUORUM_SLOT_vtab_config 177
