/*
 * Two plain loops that the compiler vectorizes. Each counts a block of ids that fits the processor's cache, in bytes.
 *
 *   load POSTINGS [COLUMNS]         COLUMNS lists the terms of each column
 *   counters count|top T TERM...    adds one to a counter for each id of each term
 *   columns count|top T TERM...     compares a column of codes with each term's code
 */
#include "protocol.h"

#include "lists.h"

enum { BLOCK = 16384, STRIDE = 256, BEST = 10, MOST_TERMS = 255 };

static struct lists postings;
static uint32_t blocks;
static _Alignas(64) uint8_t counts[BLOCK];

static uint16_t *offsets;       /* each id of the postings, within its block */
static uint32_t **block_starts; /* by term and block: where its offsets begin */

/* By term. A column's codes take as few bytes as its values allow, and 0 stands for none. */
static struct coded {
  void *column;
  int width;
  uint32_t code;
} *coded;

static void code_column(const uint32_t *terms, uint32_t count) {
  int width = count < 256 ? 1 : count < 65536 ? 2 : 4;
  char *column = allocate((size_t)blocks * BLOCK, width);
  for (uint32_t code = 1; code <= count; code++) {
    uint32_t term = terms[code - 1];
    coded[term] = (struct coded){column, width, code};
    for (uint32_t i = postings.starts[term]; i < postings.starts[term + 1]; i++) {
      memcpy(column + (size_t)postings.items[i] * width, &code, width); /* little-endian */
    }
  }
}

static const char *load(char *fields) {
  postings = read_lists(next_field(&fields));
  uint32_t size = postings.starts[postings.count];
  offsets = allocate(size, sizeof *offsets);
  for (uint32_t i = 0; i < size; i++) {
    offsets[i] = postings.items[i] % BLOCK;
    if (postings.items[i] / BLOCK >= blocks) blocks = postings.items[i] / BLOCK + 1;
  }
  block_starts = allocate(postings.count, sizeof *block_starts);
  for (uint32_t term = 0; term < postings.count; term++) {
    block_starts[term] = allocate(blocks + 1, sizeof **block_starts);
    uint32_t i = postings.starts[term];
    for (uint32_t block = 0; block <= blocks; block++) {
      while (i < postings.starts[term + 1] && postings.items[i] / BLOCK < block) i++;
      block_starts[term][block] = i;
    }
  }
  if (fields != NULL) {
    struct lists columns = read_lists(fields);
    coded = allocate(postings.count, sizeof *coded);
    for (uint32_t i = 0; i < columns.count; i++) {
      code_column(columns.items + columns.starts[i], columns.starts[i + 1] - columns.starts[i]);
    }
  }
  return "gcc " __VERSION__;
}

static void add_ids(uint32_t term, uint32_t block) {
  const uint16_t *restrict offset = offsets + block_starts[term][block];
  const uint16_t *end = offsets + block_starts[term][block + 1];
#pragma GCC unroll 8
  for (; offset < end; offset++) counts[*offset]++;
}

#define ADD_EQUAL(type)                                                             \
  do {                                                                              \
    const type *restrict codes = (const type *)c.column + (size_t)block * BLOCK;    \
    _Pragma("GCC unroll 4") for (int i = 0; i < BLOCK; i++) counts[i] += codes[i] == (type)c.code; \
  } while (0)

static void add_column(uint32_t term, uint32_t block) {
  struct coded c = coded[term];
  if (c.width == 1) ADD_EQUAL(uint8_t);
  if (c.width == 2) ADD_EQUAL(uint16_t);
  if (c.width == 4) ADD_EQUAL(uint32_t);
}

/* Sums in bytes, one for each lane of a vector, which half a block cannot overflow. */
static uint64_t count_at_least(uint8_t t) {
  enum { LANES = 64 };
  uint64_t found = 0;
  for (const uint8_t *half = counts; half < counts + BLOCK; half += BLOCK / 2) {
    uint8_t sums[LANES] = {0};
    for (int start = 0; start < BLOCK / 2; start += LANES) {
#pragma GCC unroll 1
      for (int lane = 0; lane < LANES; lane++) sums[lane] += half[start + lane] >= t;
    }
    for (int lane = 0; lane < LANES; lane++) found += sums[lane];
  }
  return found;
}

/* The best ids so far, best first. Unused places hold the count T - 1. */
static struct ranked {
  uint32_t id;
  uint8_t count;
} best[BEST];

static void rank_block(uint32_t block) {
  for (int start = 0; start < BLOCK; start += STRIDE) {
    uint8_t highest = 0;
#pragma GCC unroll 1
    for (int i = 0; i < STRIDE; i++) highest = counts[start + i] > highest ? counts[start + i] : highest;
    for (int i = start; i < start + STRIDE && highest > best[BEST - 1].count; i++) {
      if (counts[i] <= best[BEST - 1].count) continue;
      int place = BEST - 1;
      for (; place > 0 && best[place - 1].count < counts[i]; place--) best[place] = best[place - 1];
      best[place] = (struct ranked){block * BLOCK + i, counts[i]};
    }
  }
}

static const char *run(char *fields, uint64_t *answer) {
  int by_columns = strcmp(next_field(&fields), "columns") == 0;
  int ranking = strcmp(next_field(&fields), "top") == 0;
  uint8_t t = atoi(next_field(&fields));
  uint32_t terms[MOST_TERMS];
  int n = 0;
  for (; fields != NULL; n++) {
    if (n == MOST_TERMS) return "a byte cannot count so many terms";
    terms[n] = atoi(next_field(&fields));
  }
  start_clock();
  for (int i = 0; i < BEST; i++) best[i].count = t - 1;
  /* Once ten ids have every term, no later id can displace them. */
  for (uint32_t block = 0; block < blocks && best[BEST - 1].count < n; block++) {
    memset(counts, 0, sizeof counts);
    for (int i = 0; i < n; i++) (by_columns ? add_column : add_ids)(terms[i], block);
    if (ranking) {
      rank_block(block);
    } else {
      *answer += count_at_least(t);
    }
  }
  for (int i = 0; i < BEST && best[i].count >= t; i++) {
    digest_integer(answer, best[i].id);
    digest_integer(answer, best[i].count);
  }
  return NULL;
}
