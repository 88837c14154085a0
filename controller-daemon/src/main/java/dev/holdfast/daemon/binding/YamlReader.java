package dev.holdfast.daemon.binding;

import java.io.StringReader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.composer.Composer;
import org.yaml.snakeyaml.error.Mark;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.StreamReader;
import org.yaml.snakeyaml.resolver.Resolver;

/**
 * Turns YAML text into {@link Node}s, with aliases and merge keys expanded. It builds no object.
 */
public final class YamlReader {
  static final int MAX_DEPTH = 32;
  static final int MAX_VALUES = 500_000;

  private static final String TOO_DEEP = "values are nested more than " + MAX_DEPTH + " deep";
  private static final char UNDECODABLE = 0xfffd;
  static final char NO_BREAK_SPACE = 0xa0;

  private final List<Problem> problems;
  private int values;

  private YamlReader(List<Problem> problems) {
    this.problems = problems;
  }

  /** Adds what is wrong to {@code problems}, and is empty if that leaves nothing to go on with. */
  public static Optional<Node> read(String text, List<Problem> problems) {
    if (!isPrintable(text, problems)) {
      return Optional.empty();
    }
    LoaderOptions limits = new LoaderOptions();
    limits.setCodePointLimit(TextFiles.MAX_BYTES);
    limits.setNestingDepthLimit(MAX_DEPTH);
    limits.setMaxAliasesForCollections(MAX_VALUES);
    limits.setTagInspector(tag -> true); // Refused below, with a plainer message.
    StreamReader input = new StreamReader(new StringReader(text));
    ParserImpl parser = new ParserImpl(input, limits);
    try {
      var root = new Composer(parser, new Resolver(), limits).getSingleNode();
      return Optional.of(
          root == null ? new Node.Nothing(0, false) : new YamlReader(problems).convert(root, 0));
    } catch (MarkedYAMLException e) {
      problems.add(explain(e, text));
    } catch (YAMLException e) {
      // The composer's own limits carry no position, but the parser has stopped at the place.
      String message = String.valueOf(e.getMessage());
      problems.add(
          message.contains("Nesting Depth")
              ? new Problem(line(parser.peekEvent().getStartMark()), "", TOO_DEEP)
              : new Problem(0, "", message));
    } catch (IllegalArgumentException e) {
      // SnakeYAML lets the JDK's exception through for some broken escapes.
      problems.add(new Problem(input.getLine() + 1, "", "not valid YAML: " + e.getMessage()));
    } catch (LimitException e) {
      problems.add(new Problem(e.line, "", String.valueOf(e.getMessage())));
    }
    return Optional.empty();
  }

  private static boolean isPrintable(String text, List<Problem> problems) {
    for (int i = 0; i < text.length(); i = text.offsetByCodePoints(i, 1)) {
      int character = text.codePointAt(i);
      if (!StreamReader.isPrintable(character)) {
        int line = (int) text.substring(0, i + 1).lines().count();
        problems.add(
            new Problem(line, "", "the character U+%04X is not text".formatted(character)));
        return false;
      }
    }
    return true;
  }

  private static Problem explain(MarkedYAMLException e, String text) {
    int line = line(e.getProblemMark());
    String source = text.lines().skip(line - 1L).findFirst().orElse("");
    String problem = String.valueOf(e.getProblem());
    String context = String.valueOf(e.getContext());
    if (problem.contains("TAB")) {
      return new Problem(line, "", "YAML takes spaces here, not a tab");
    } else if (problem.contains("another document")) {
      return new Problem(line, "", "a second document starts here, and the file may have only one");
    } else if (context.contains("simple key")) {
      return new Problem(line(e.getContextMark()), "", "expected 'key: value', with the space");
    } else if (context.contains("quoted scalar")) {
      return new Problem(line(e.getContextMark()), "", "a quotation is never closed");
    }
    String hint = "";
    if (source.indexOf(NO_BREAK_SPACE) >= 0) {
      hint = "; this line has a no-break space, which YAML does not take for a space";
    } else if (source.matches(".*\\[[\\p{XDigit}:.]+]:\\d.*")) {
      hint = "; put an IPv6 address in quotes";
    } else if (context.contains("flow") && e.getContextMark() != null) {
      hint = "; see the bracket on line " + line(e.getContextMark());
    } else if (context.contains("block") || problem.contains("not allowed here")) {
      hint = "; check the indentation";
    }
    return new Problem(line, "", "not valid YAML: " + problem + hint);
  }

  private Node convert(org.yaml.snakeyaml.nodes.Node node, int depth) {
    int line = line(node.getStartMark());
    if (depth > MAX_DEPTH) {
      throw new LimitException(line, TOO_DEEP + ", or an alias refers to itself");
    }
    if (++values > MAX_VALUES) {
      throw new LimitException(line, "more than " + MAX_VALUES + " values, counting aliases");
    }
    String tag = node.getTag().getValue();
    if (!tag.matches("tag:yaml\\.org,2002:[a-z]+") || node.getTag().equals(Tag.BINARY)) {
      problems.add(new Problem(line, "", "tags such as '" + tag + "' are not supported"));
    }
    if (node instanceof MappingNode mapping) {
      return entries(mapping, depth);
    } else if (node instanceof SequenceNode list) {
      return new Node.Items(
          line, list.getValue().stream().map(item -> convert(item, depth + 1)).toList());
    }
    Node.Text text = text((ScalarNode) node);
    return node.getTag().equals(Tag.NULL) ? new Node.Nothing(line, !text.text().isEmpty()) : text;
  }

  private Node.Text text(ScalarNode scalar) {
    int line = line(scalar.getStartMark());
    // Checked for each value, so that a comment in a legacy code page does no harm.
    if (scalar.getValue().indexOf(UNDECODABLE) >= 0) {
      problems.add(new Problem(line, "", "this line is not valid UTF-8; save the file as UTF-8"));
    }
    return new Node.Text(line, scalar.getValue());
  }

  private Node entries(MappingNode mapping, int depth) {
    Map<String, Node.Entry> entries = new LinkedHashMap<>();
    List<Node> merged = new ArrayList<>();
    for (NodeTuple tuple : mapping.getValue()) {
      Node value = convert(tuple.getValueNode(), depth + 1);
      if (!(tuple.getKeyNode() instanceof ScalarNode scalar)) {
        problems.add(
            new Problem(line(tuple.getKeyNode().getStartMark()), "", "a key must be plain text"));
      } else if (scalar.getTag().equals(Tag.MERGE)) {
        merged.addAll(value instanceof Node.Items list ? list.items() : List.of(value));
      } else {
        Node.Text key = text(scalar);
        Node.Entry first = entries.putIfAbsent(key.text(), new Node.Entry(key, value));
        if (first != null) {
          problems.add(Binder.duplicate("", key, first.key()));
        }
      }
    }
    for (Node source : merged) {
      if (source instanceof Node.Entries more) {
        more.entries().forEach(entry -> entries.putIfAbsent(entry.key().text(), entry));
      } else {
        problems.add(new Problem(source.line(), "", "'<<' merges only mappings"));
      }
    }
    return new Node.Entries(line(mapping.getStartMark()), List.copyOf(entries.values()));
  }

  private static int line(Mark mark) {
    return mark.getLine() + 1;
  }

  private static final class LimitException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final int line;

    LimitException(int line, String message) {
      super(message);
      this.line = line;
    }
  }
}
