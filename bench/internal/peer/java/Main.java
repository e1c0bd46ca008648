import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;

/** A library behind the line protocol that ../process.go describes. */
final class Main {
  private final Library library;
  private List<Callable<Long>> queries = List.of();

  private Main(Library library) {
    this.library = library;
  }

  public static void main(String[] args) throws Exception {
    Main peer = new Main(args[0].equals("Lucene") ? new Lucene() : new Ewah());
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      String[] parts = line.split(" ", 2);
      System.out.println(peer.answer(parts[0], parts[1]));
    }
  }

  private String answer(String command, String argument) throws Exception {
    switch (command) {
      case "load":
        return library.load(readPostings(Path.of(argument)), Path.of(argument));
      case "queries":
        queries = Arrays.stream(argument.split("\t")).map(this::prepare).collect(Collectors.toList());
        System.gc();
        return "ok";
      case "run":
        return run(Integer.parseInt(argument));
      default:
        throw new IllegalArgumentException("unknown command " + command);
    }
  }

  private static int[][] readPostings(Path path) throws IOException {
    IntBuffer file = ByteBuffer.wrap(Files.readAllBytes(path)).asIntBuffer();
    int[][] postings = new int[file.get()][];
    for (int term = 0; term < postings.length; term++) {
      postings[term] = new int[file.get()];
      file.get(postings[term]);
    }
    return postings;
  }

  private Callable<Long> prepare(String query) {
    String[] words = query.split(" ");
    int t = Integer.parseInt(words[1]);
    int[] terms = Arrays.stream(words).skip(2).mapToInt(Integer::parseInt).toArray();
    return words[0].equals("count") ? library.count(t, terms) : library.digest(t, terms);
  }

  private String run(int count) throws Exception {
    long[] reply = new long[1 + count];
    long start = System.nanoTime();
    for (int i = 0; i < count; i++) {
      reply[1 + i] = queries.get(i).call();
    }
    reply[0] = System.nanoTime() - start;
    return Arrays.stream(reply).mapToObj(Long::toString).collect(Collectors.joining(" "));
  }
}
