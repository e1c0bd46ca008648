import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreMode;
import org.apache.lucene.search.SimpleCollector;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.Version;

/**
 * Lucene's minimum-should-match on one memory-mapped segment, with no frequencies, norms or scores.
 * A document's number is its id.
 */
final class Lucene implements Library {
  private static final String FIELD = "term";

  private IndexSearcher searcher;

  @Override
  public String load(int[][] postings, Path source) throws IOException {
    Directory directory = new MMapDirectory(Path.of(source + ".lucene"));
    if (!DirectoryReader.indexExists(directory)) {
      write(directory, postings);
    }
    searcher = new IndexSearcher(DirectoryReader.open(directory));
    searcher.setQueryCache(null); // It would remember whole results.
    return "Lucene " + Version.LATEST;
  }

  private static void write(Directory directory, int[][] postings) throws IOException {
    int size = Arrays.stream(postings).flatMapToInt(Arrays::stream).max().orElse(0) + 1;
    List<List<Field>> documents = new ArrayList<>(size);
    for (int id = 0; id < size; id++) {
      documents.add(new ArrayList<>());
    }
    for (int term = 0; term < postings.length; term++) {
      Field field = new StringField(FIELD, Integer.toString(term), Field.Store.NO);
      for (int id : postings[term]) {
        documents.get(id).add(field);
      }
    }
    // This merge policy keeps the documents in order.
    var config = new IndexWriterConfig().setMergePolicy(new LogDocMergePolicy()).setRAMBufferSizeMB(256);
    try (IndexWriter writer = new IndexWriter(directory, config.setCommitOnClose(false))) {
      for (List<Field> document : documents) {
        writer.addDocument(document);
      }
      writer.forceMerge(1);
      writer.commit();
    }
  }

  @Override
  public Callable<Long> count(int t, int[] terms) {
    Query query = query(t, terms);
    return () -> (long) searcher.count(query);
  }

  @Override
  public Callable<Long> digest(int t, int[] terms) {
    Query query = query(t, terms);
    return () -> {
      Digest digest = new Digest();
      searcher.search(query, digest);
      return digest.sum;
    };
  }

  private static Query query(int t, int[] terms) {
    BooleanQuery.Builder builder = new BooleanQuery.Builder().setMinimumNumberShouldMatch(t);
    for (int term : terms) {
      builder.add(new TermQuery(new Term(FIELD, Integer.toString(term))), BooleanClause.Occur.SHOULD);
    }
    return builder.build();
  }

  private static final class Digest extends SimpleCollector {
    long sum;

    @Override
    public void collect(int document) {
      sum += Library.scramble(document);
    }

    @Override
    public ScoreMode scoreMode() {
      return ScoreMode.COMPLETE_NO_SCORES;
    }
  }
}
