import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.LogDocMergePolicy;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.ConstantScoreQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TopScoreDocCollectorManager;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.Version;

/**
 * Lucene's minimum-should-match on one memory-mapped segment, behind the line protocol that
 * ../program.go describes. A document's number is its id, and each term scores 1.
 *
 * <pre>
 * load POSTINGS
 * lucene count|top T TERM...
 * </pre>
 */
final class Lucene {
  private static final String FIELD = "term";
  private static final int BEST = 10;

  private static IndexSearcher searcher;

  public static void main(String[] args) throws IOException {
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] fields = line.split("\t");
      if (fields[0].equals("load")) {
        load(fields[1]);
        System.out.println("Lucene " + Version.LATEST);
        continue;
      }
      StringBuilder reply = new StringBuilder();
      for (int i = Integer.parseInt(fields[1]); i > 0; i--) {
        reply.append(run(input.readLine().split("\t"))).append(' ');
      }
      System.out.println(reply);
    }
  }

  private static void load(String postings) throws IOException {
    Directory directory = new MMapDirectory(Path.of(postings + ".lucene"));
    if (!DirectoryReader.indexExists(directory)) {
      write(directory, readDocuments(Path.of(postings)));
      System.gc();
    }
    searcher = new IndexSearcher(DirectoryReader.open(directory));
    searcher.setQueryCache(null); // It would remember whole results.
  }

  /** Reads the file that workload.Lists writes. */
  private static List<List<Field>> readDocuments(Path path) throws IOException {
    IntBuffer file = ByteBuffer.wrap(Files.readAllBytes(path)).order(ByteOrder.LITTLE_ENDIAN).asIntBuffer();
    int[] starts = new int[file.get() + 1];
    file.get(starts);
    List<List<Field>> documents = new ArrayList<>();
    for (int term = 0; term + 1 < starts.length; term++) {
      Field field = new StringField(FIELD, Integer.toString(term), Field.Store.NO);
      for (int i = starts[term]; i < starts[term + 1]; i++) {
        int id = file.get();
        while (documents.size() <= id) {
          documents.add(new ArrayList<>());
        }
        documents.get(id).add(field);
      }
    }
    return documents;
  }

  private static void write(Directory directory, List<List<Field>> documents) throws IOException {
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

  private static String run(String[] fields) throws IOException {
    boolean ranking = fields[1].equals("top");
    var builder = new BooleanQuery.Builder().setMinimumNumberShouldMatch(Integer.parseInt(fields[2]));
    for (int i = 3; i < fields.length; i++) {
      Query term = new TermQuery(new Term(FIELD, fields[i]));
      builder.add(ranking ? new ConstantScoreQuery(term) : term, BooleanClause.Occur.SHOULD);
    }
    Query query = builder.build();
    long start = System.nanoTime();
    long answer = ranking ? digestBest(query) : searcher.count(query);
    return (System.nanoTime() - start) + " " + answer;
  }

  /** Asks for no count of the hits, so that Lucene may skip from the first ten on. */
  private static long digestBest(Query query) throws IOException {
    long digest = 0;
    for (ScoreDoc hit : searcher.search(query, new TopScoreDocCollectorManager(BEST, BEST)).scoreDocs) {
      digest = (digest * 1000003 + hit.doc) * 1000003 + (long) hit.score;
    }
    return digest;
  }
}
