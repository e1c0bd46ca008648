// The callbacks of scalar and aggregate functions.
#include "_cgo_export.h"

// Comparing a shorter blob with the last one costs less than stamping it.
enum { MIN_STAMPED_BYTES = 2048 };

// stamp numbers the long blobs among args. SQLite keeps a number only while its argument stays the same.
static void stamp(const quorum_api *api, sqlite3_context *context, quorum_args *args) {
  static uintptr_t latest;
  for (int i = 0; sizeof latest == 8 && i < args->count; i++) {  // a narrower counter could wrap
    quorum_cell *cell = &args->cells[i];
    if (cell->kind != SQLITE_BLOB || cell->size < MIN_STAMPED_BYTES) continue;
    if ((cell->bits = (uintptr_t)q_get_auxdata(api, context, i))) continue;
    cell->bits = __atomic_add_fetch(&latest, 1, __ATOMIC_RELAXED);
    q_set_auxdata(api, context, i, (void *)(uintptr_t)cell->bits, NULL);
  }
}

static void run(const quorum_api *api, sqlite3_context *context, int argc, sqlite3_value **argv, int aggregate) {
  quorum_guard_signals();
  if (quorum_forked) {
    q_result_error(api, context, quorum_fork_message, -1);
    return;
  }
  quorum_cell cells[argc + 1], result = {0};
  quorum_args args = {argv, cells, argc};
  uintptr_t *state = aggregate ? q_aggregate_context(api, context, sizeof *state) : NULL;
  if (quorum_unpack_args(api, &args) || (aggregate && !state)) {
    q_result_error_code(api, context, SQLITE_NOMEM);
    return;
  }
  if (!aggregate) stamp(api, context, &args);
  quorumCall(q_user_data(api, context), context, &args, state, &result);
  quorum_result(api, context, result.kind, result.bits, NULL, 0);
}

static void finish(const quorum_api *api, sqlite3_context *context) {
  if (quorum_forked) {
    q_result_error(api, context, quorum_fork_message, -1);
    return;
  }
  quorum_cell result = {0};
  uintptr_t *state = q_aggregate_context(api, context, 0);
  quorumFinish(q_user_data(api, context), context, state ? *state : 0, &result);
  quorum_result(api, context, result.kind, result.bits, NULL, 0);
}

// A callback needs its host's API even to read its user data, so each copy of SQLite gets callbacks of its own.
#define HOSTS(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7)
enum { HOST_COUNT = 8 };
static const quorum_api *hosts[HOST_COUNT];

#define DEFINE_CALLBACKS(n) \
  static void scalar##n(sqlite3_context *c, int argc, sqlite3_value **argv) { run(hosts[n], c, argc, argv, 0); } \
  static void step##n(sqlite3_context *c, int argc, sqlite3_value **argv) { run(hosts[n], c, argc, argv, 1); } \
  static void final##n(sqlite3_context *c) { finish(hosts[n], c); }
HOSTS(DEFINE_CALLBACKS)

#define LIST_CALLBACKS(n) {scalar##n, step##n, final##n},
static const struct {
  void (*scalar)(sqlite3_context *, int, sqlite3_value **);
  void (*step)(sqlite3_context *, int, sqlite3_value **);
  void (*final)(sqlite3_context *);
} callbacks[HOST_COUNT] = {HOSTS(LIST_CALLBACKS)};

static int host_number(const quorum_api *api) {
  for (int n = 0; n < HOST_COUNT; n++) {
    const quorum_api *holder = NULL;
    if (__atomic_compare_exchange_n(&hosts[n], &holder, api, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)) return n;
    if (holder == api) return n;
  }
  return -1;
}

// quorum_create_function returns -1 if the process has more than HOST_COUNT copies of SQLite.
int quorum_create_function(sqlite3 *db, const char *name, int arity, int flags, int aggregate, quorum_binding *binding) {
  int n = host_number(binding->api);
  if (n < 0) {
    quorum_unbind(binding);
    return -1;
  }
  return q_create_function_v2(binding->api, db, name, arity, SQLITE_UTF8 | flags, binding,
                              aggregate ? NULL : callbacks[n].scalar, aggregate ? callbacks[n].step : NULL,
                              aggregate ? callbacks[n].final : NULL, quorum_unbind);
}
