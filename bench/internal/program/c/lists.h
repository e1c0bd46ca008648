/* The file that workload.Lists writes. */
struct lists {
  uint32_t count;
  uint32_t *starts; /* one more than count */
  uint32_t *items;
};

static struct lists read_lists(const char *path) {
  FILE *file = fopen(path, "rb");
  struct lists lists;
  if (file == NULL || fread(&lists.count, 4, 1, file) != 1) fail(path, "cannot be read");
  lists.starts = allocate(lists.count + 1, 4);
  if (fread(lists.starts, 4, lists.count + 1, file) != lists.count + 1) fail(path, "is cut short");
  uint32_t size = lists.starts[lists.count];
  lists.items = allocate(size, 4);
  if (fread(lists.items, 4, size, file) != size) fail(path, "is cut short");
  fclose(file);
  return lists;
}
