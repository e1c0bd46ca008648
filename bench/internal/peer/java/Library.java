import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;

/** A library that finds the ids in at least t of the given terms' lists. */
interface Library {
  /** Takes the lists, read from source, and returns the library's name and version. */
  String load(int[][] postings, Path source) throws IOException;

  /** Prepares a query that counts its result. */
  Callable<Long> count(int t, int[] terms);

  /** Prepares a query that sums {@link #scramble} over its result. */
  Callable<Long> digest(int t, int[] terms);

  /** The twin of workload.Digest. */
  static long scramble(long id) {
    return id * id % 2147483647 + 1;
  }
}
