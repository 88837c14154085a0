package dev.holdfast.verifier.topology;

import com.google.common.base.Ascii;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads GML. JGraphT's importer refuses the Topology Zoo's edges whose ids are text, and does not
 * give the line of an edge that names no node.
 */
public final class GmlReader {
  private static final Pattern TOKEN =
      Pattern.compile("#[^\\r\\n]*+|\"[^\"]*+\"?|[\\[\\]]|[^\\s\\[\\]\"]++");
  private static final Pattern KEY = Pattern.compile("[A-Za-z_][\\w.-]*");
  private static final Pattern NUMBER = Pattern.compile("(?i)[-+]?([\\d.]+(e[-+]?\\d+)?|inf|nan)");
  private static final Pattern LINE_END = Pattern.compile("\\r\\n?|\\n");

  private record Block(String path, int line, Map<String, String> attributes) {}

  private final Matcher tokens;
  private final Matcher lineEnds;
  private final GraphDraft draft = new GraphDraft();
  private int line = 1;
  private int counted;
  private boolean sawGraph;

  private GmlReader(String text) {
    tokens = TOKEN.matcher(text);
    lineEnds = LINE_END.matcher(text);
  }

  /** Reads a file's text, or throws {@link BrokenGraphException}. */
  public static Blueprint read(String text) {
    return new GmlReader(text).parse();
  }

  private Blueprint parse() {
    Deque<Block> open = new ArrayDeque<>(List.of(new Block("", 0, new HashMap<>())));
    for (String key = next(); key != null; key = next()) {
      if (key.equals("]") && open.size() > 1) {
        close(open.pop());
      } else if (KEY.matcher(key).matches()) {
        readValue(key, open);
      } else {
        throw new BrokenGraphException(line, "expected a key such as 'node', not " + quote(key));
      }
    }
    if (open.size() > 1) {
      throw new BrokenGraphException(open.element().line, "this '[' is never closed");
    }
    if (!sawGraph) {
      throw new BrokenGraphException(0, "there is no 'graph [ ... ]'");
    }
    return draft.finish();
  }

  private void readValue(String key, Deque<Block> open) {
    int keyLine = line;
    String name = key.toLowerCase(Locale.ROOT);
    String value = next();
    if ("[".equals(value)) {
      if (open.size() > GraphDraft.MAX_DEPTH) {
        throw GraphDraft.tooDeep(keyLine);
      }
      boolean nested = open.size() > 2;
      if (open.size() > 1 && (name.equals("node") || name.equals("edge")) && nested) {
        throw new BrokenGraphException(open.element().line, "this '[' is never closed");
      }
      open.push(
          new Block(nested ? "other" : open.element().path + "/" + name, keyLine, new HashMap<>()));
    } else if (value != null && value.startsWith("\"")) {
      if (value.length() < 2
          || !value.endsWith("\"")
          || value.contains("[\n")
          || value.contains("[\r")) {
        throw new BrokenGraphException(line, "this quotation is never closed");
      }
      open.element().attributes.put(name, value.substring(1, value.length() - 1));
    } else if (value != null && NUMBER.matcher(value).matches()) {
      open.element().attributes.put(name, value);
    } else {
      throw new BrokenGraphException(
          keyLine, quote(key) + " needs a number, a text in quotes or a '['");
    }
  }

  private void close(Block block) {
    switch (block.path) {
      case "/graph/node" -> draft.addNode(block.line, block.attributes);
      case "/graph/edge" -> draft.addEdge(block.line, block.attributes);
      case "/node", "/edge" ->
          throw new BrokenGraphException(block.line, "this is outside 'graph [ ... ]'");
      case "/graph" -> {
        if (sawGraph) {
          throw new BrokenGraphException(block.line, "a second graph starts here");
        }
        sawGraph = true;
        if ("1".equals(block.attributes.get("directed"))) {
          draft.setDirected();
        }
      }
      default -> {}
    }
  }

  private @Nullable String next() {
    while (tokens.find()) {
      for (lineEnds.region(counted, tokens.start()); lineEnds.find(); ) {
        line++;
      }
      counted = tokens.start();
      if (!tokens.group().startsWith("#")) {
        return tokens.group();
      }
    }
    return null;
  }

  private static String quote(String token) {
    return "'" + Ascii.truncate(token.lines().findFirst().orElse(""), 40, "...") + "'";
  }
}
