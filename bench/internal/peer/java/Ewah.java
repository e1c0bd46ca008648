import com.googlecode.javaewah.BitCounter;
import com.googlecode.javaewah.EWAHCompressedBitmap;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.Callable;

/** JavaEWAH's threshold over 64-bit words. It counts without building the result. */
final class Ewah implements Library {
  private int[][] postings;
  private EWAHCompressedBitmap[] bitmaps;

  @Override
  public String load(int[][] postings, Path source) throws IOException {
    this.postings = postings;
    bitmaps = new EWAHCompressedBitmap[postings.length];
    // The version is in the jar's name only.
    return "JavaEWAH " + System.getProperty("java.class.path").replaceFirst(".*?javaewah-?([0-9.]*)\\.jar.*", "$1");
  }

  @Override
  public Callable<Long> count(int t, int[] terms) {
    EWAHCompressedBitmap[] inputs = inputs(terms);
    return () -> {
      BitCounter counter = new BitCounter();
      EWAHCompressedBitmap.thresholdWithContainer(counter, t, inputs);
      return (long) counter.getCount();
    };
  }

  @Override
  public Callable<Long> digest(int t, int[] terms) {
    EWAHCompressedBitmap[] inputs = inputs(terms);
    return () -> Arrays.stream(EWAHCompressedBitmap.threshold(t, inputs).toArray()).mapToLong(Library::scramble).sum();
  }

  private EWAHCompressedBitmap[] inputs(int[] terms) {
    return Arrays.stream(terms).mapToObj(this::bitmap).toArray(EWAHCompressedBitmap[]::new);
  }

  private EWAHCompressedBitmap bitmap(int term) {
    if (bitmaps[term] == null) {
      bitmaps[term] = EWAHCompressedBitmap.bitmapOf(postings[term]);
      bitmaps[term].trim();
    }
    return bitmaps[term];
  }
}
