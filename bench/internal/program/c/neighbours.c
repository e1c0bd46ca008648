/*
 * The ten nearest sets, by a loop over one array of counters.
 *
 *   load SETS POSTINGS             each set's elements, and each element's sets
 *   jaccard|cosine SET...          the neighbours of each of these sets in turn
 */
#include "protocol.h"

#include "lists.h"

enum { BEST = 10, STRIDE = 64 };

static struct lists sets, postings;
static uint32_t padded; /* the number of sets, in whole strides */
static int32_t *shared;
static float *sizes;

static const char *load(char *fields) {
  sets = read_lists(next_field(&fields));
  postings = read_lists(next_field(&fields));
  padded = (sets.count / STRIDE + 1) * STRIDE;
  shared = allocate(padded, sizeof *shared);
  sizes = allocate(padded, sizeof *sizes);
  for (uint32_t set = 0; set < sets.count; set++) sizes[set] = sets.starts[set + 1] - sets.starts[set];
  return "gcc " __VERSION__;
}

/* Tells, in vectors and without dividing, whether any set of a stride may beat a score. */
static int may_beat(int cosine, uint32_t start, float a, float score) {
  const float bar = score * 0.9999f; /* below the score by more than rounding can err */
  const int32_t *m = shared + start;
  const float *b = sizes + start;
  int found = 0;
  if (cosine) {
    for (int i = 0; i < STRIDE; i++) found |= (float)m[i] * m[i] > bar * bar * a * b[i];
  } else {
    for (int i = 0; i < STRIDE; i++) found |= m[i] > bar * (a + b[i] - m[i]);
  }
  return found;
}

static void digest_nearest(int cosine, uint32_t prototype, uint64_t *answer) {
  memset(shared, 0, padded * sizeof *shared);
  for (uint32_t i = sets.starts[prototype]; i < sets.starts[prototype + 1]; i++) {
    const uint32_t *end = postings.items + postings.starts[sets.items[i] + 1];
#pragma GCC unroll 4
    for (const uint32_t *set = postings.items + postings.starts[sets.items[i]]; set < end; set++) shared[*set]++;
  }
  shared[prototype] = 0;
  struct {
    uint32_t set;
    double score;
  } best[BEST] = {{0}};
  const double a = sizes[prototype];
  for (uint32_t start = 0; start < padded; start += STRIDE) {
    if (!may_beat(cosine, start, a, best[BEST - 1].score)) continue;
    for (uint32_t set = start; set < start + STRIDE; set++) {
      const double m = shared[set], b = sizes[set];
      if (m == 0) continue;
      const double score = cosine ? m / sqrt(a * b) : m / (a + b - m);
      if (score <= best[BEST - 1].score) continue;
      int place = BEST - 1;
      for (; place > 0 && best[place - 1].score < score; place--) best[place] = best[place - 1];
      best[place].set = set;
      best[place].score = score;
    }
  }
  for (int i = 0; i < BEST && best[i].score > 0; i++) {
    digest_integer(answer, best[i].set);
    digest_real(answer, best[i].score);
  }
}

static const char *run(char *fields, uint64_t *answer) {
  int cosine = strcmp(next_field(&fields), "cosine") == 0;
  start_clock();
  while (fields != NULL) digest_nearest(cosine, atoi(next_field(&fields)), answer);
  return NULL;
}
