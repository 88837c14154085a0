package dev.holdfast.daemon.verify;

import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.binding.Problem;
import dev.holdfast.daemon.binding.TextFiles;
import dev.holdfast.verifier.topology.Blueprint;
import dev.holdfast.verifier.topology.BrokenGraphException;
import dev.holdfast.verifier.topology.GmlReader;
import dev.holdfast.verifier.topology.GraphMlReader;
import dev.holdfast.verifier.topology.Shapes;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads what {@code --topology} names: a shape, a list of links, or a file in any format. */
public final class TopologySource {
  private static final Pattern GML = Pattern.compile("(?im)^\\s*graph\\s*\\[");

  private static final Pattern DECLARED =
      Pattern.compile("\\s*<\\?xml[^>]*encoding=[\"'](\\p{Alnum}[\\w-]*)");

  private TopologySource() {}

  /** Returns a blueprint with at least one switch, or throws an exception that explains. */
  public static Blueprint read(String name) {
    Path file = Path.of(name);
    if (Files.exists(file)) {
      return read(file);
    }
    try {
      return Shapes.parse(name)
          .orElseThrow(
              () -> Failure.badInput(name + ": no such file, and not one of " + Shapes.FORMS));
    } catch (IllegalArgumentException e) {
      throw Failure.badInput(String.valueOf(e.getMessage()));
    }
  }

  private static Blueprint read(Path file) {
    String text = TextFiles.read(file, TopologySource::legacyEncoding);
    List<Problem> problems = new ArrayList<>();
    try {
      Blueprint blueprint = parse(file.toString().toLowerCase(Locale.ROOT), text, problems);
      if (problems.isEmpty() && blueprint.switchNames().isEmpty()) {
        problems.add(new Problem(0, "", "there is no switch; write 'links: [s1-s2, s2-s3]'"));
      }
      if (problems.isEmpty()) {
        return blueprint;
      }
    } catch (BrokenGraphException e) {
      problems.add(new Problem(e.line(), "", String.valueOf(e.getMessage())));
    }
    throw new InvalidDocumentException(file.toString(), problems);
  }

  /** XML may name its encoding. GML's own is Latin-1, which Windows extends. */
  private static Charset legacyEncoding(String text) {
    Matcher declared = DECLARED.matcher(text);
    boolean named =
        declared.lookingAt()
            && Charset.isSupported(declared.group(1))
            && !declared.group(1).regionMatches(true, 0, "utf", 0, 3);
    return Charset.forName(named ? declared.group(1) : "windows-1252");
  }

  /** The text says what it is; the file's name decides only where that is too broken to. */
  private static Blueprint parse(String name, String text, List<Problem> problems) {
    if (text.stripLeading().startsWith("<")) {
      return GraphMlReader.read(text);
    } else if (GML.matcher(text).find() || name.endsWith(".gml")) {
      return GmlReader.read(text);
    }
    return name.endsWith(".graphml") ? GraphMlReader.read(text) : TopologyYaml.read(text, problems);
  }
}
