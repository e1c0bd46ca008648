/* The line protocol that ../program.go describes. The including file defines load and run. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Prepares the data that the fields name, and returns the program's name and version. */
static const char *load(char *fields);

/* Answers one query, calling start_clock when its preparations are over. Returns NULL or an error. */
static const char *run(char *fields, uint64_t *answer);

static clockid_t clock_in_use = CLOCK_MONOTONIC;
static int64_t started;

static int64_t now(void) {
  struct timespec time;
  clock_gettime(clock_in_use, &time);
  return time.tv_sec * INT64_C(1000000000) + time.tv_nsec;
}

static void start_clock(void) { started = now(); }

/* The twins of workload.Digest. */
static inline void digest_integer(uint64_t *digest, int64_t value) { *digest = *digest * 1000003 + (uint64_t)value; }

static inline void digest_real(uint64_t *digest, double value) { digest_integer(digest, llround(value * 1e6)); }

static char *next_field(char **fields) { return strsep(fields, "\t"); }

static _Noreturn void fail(const char *what, const char *why) {
  fprintf(stderr, "%s: %s\n", what, why);
  exit(1);
}

static void *allocate(size_t count, size_t size) {
  void *memory = calloc(count + 1, size);
  if (memory == NULL) fail("allocating", "out of memory");
  return memory;
}

/* Returns NULL at the end of the input. The caller frees the line. */
static char *read_line(void) {
  char *line = NULL;
  size_t capacity = 0;
  ssize_t length = getline(&line, &capacity, stdin);
  if (length < 1) {
    free(line);
    return NULL;
  }
  line[length - 1] = '\0';
  return line;
}

static void run_queries(size_t count) {
  char **queries = allocate(count, sizeof *queries);
  int64_t *times = allocate(count, sizeof *times);
  uint64_t *answers = allocate(count, sizeof *answers);
  for (size_t i = 0; i < count; i++) {
    queries[i] = read_line();
    if (queries[i] == NULL) fail("reading queries", "the input ended");
  }
  const char *error = NULL;
  for (size_t i = 0; i < count && error == NULL; i++) {
    error = run(queries[i], &answers[i]);
    times[i] = now() - started;
  }
  if (error != NULL) {
    printf("error %.*s", (int)strcspn(error, "\n"), error);
  }
  for (size_t i = 0; i < count; i++) {
    if (error == NULL) printf("%lld %lld ", (long long)times[i], (long long)answers[i]);
    free(queries[i]);
  }
  free(queries);
  free(times);
  free(answers);
}

int main(void) {
  if (getenv("BENCH_CPU_TIME") != NULL) clock_in_use = CLOCK_PROCESS_CPUTIME_ID;
  for (char *line = read_line(); line != NULL; line = read_line()) {
    char *fields = line;
    if (strcmp(next_field(&fields), "load") == 0) {
      fputs(load(fields), stdout);
    } else {
      run_queries(strtoull(fields, NULL, 10));
    }
    putchar('\n');
    fflush(stdout);
    free(line);
  }
  return 0;
}
