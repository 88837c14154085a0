package dev.holdfast.verifier.topology;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;
import dev.holdfast.api.topology.Network;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The standard topologies, numbered as the Mininet scripts number them. */
public final class Shapes {
  /** How each is written. */
  public static final String FORMS = "ring:N, mesh:N, grid:NxN, torus:NxN, fattree:N";

  private static final Pattern SHAPE = Pattern.compile("(ring|mesh|grid|torus|fattree):(.*)");
  private static final Pattern LINKS =
      Pattern.compile("\\s*[sh]\\d+(-[sh]\\d+)?(\\s.*)?", Pattern.DOTALL);

  private final Blueprint blueprint = new Blueprint();

  private Shapes() {}

  /**
   * Reads a shape such as {@code torus:3x3}, or links such as {@code h1-s1 s1-s2 s2-h2}.
   *
   * @return nothing if the text looks like neither
   * @throws IllegalArgumentException if it does, but is wrong
   */
  public static Optional<Blueprint> parse(String text) {
    Shapes shapes = new Shapes();
    Matcher shape = SHAPE.matcher(text);
    if (shape.matches()) {
      shapes.generate(shape.group(1), shape.group(2));
    } else if (LINKS.matcher(text).matches()) {
      Splitter.onPattern("\\s+").omitEmptyStrings().split(text).forEach(shapes.blueprint::add);
    } else {
      return Optional.empty();
    }
    return Optional.of(shapes.blueprint);
  }

  /** Builds a network from a shape or from links. */
  public static Network network(String text) {
    return parse(text)
        .orElseThrow(
            () ->
                new IllegalArgumentException("'" + text + "' is neither links nor one of " + FORMS))
        .build();
  }

  private void generate(String name, String size) {
    String form = name.equals("grid") || name.equals("torus") ? "NxN" : "N";
    checkArgument(
        size.matches(form.replace("N", "\\d{1,9}")),
        "cannot read '%s:%s': write %s:%s",
        name,
        size,
        name,
        form);
    int[] numbers = Splitter.on('x').splitToStream(size).mapToInt(Integer::parseInt).toArray();
    checkArgument(
        Arrays.stream(numbers).allMatch(number -> number <= Blueprint.MAX_SWITCHES),
        "there are more than %s switches",
        Blueprint.MAX_SWITCHES);
    switch (name) {
      case "ring" -> ring(numbers[0]);
      case "mesh" -> mesh(numbers[0]);
      case "fattree" -> fatTree(numbers[0]);
      default -> lattice(numbers[0], numbers[1], name.equals("torus"));
    }
  }

  private void ring(int size) {
    checkArgument(size >= 3, "a ring needs at least 3 switches");
    for (int n = 1; n <= size; n++) {
      link(n, n % size + 1);
    }
  }

  private void mesh(int size) {
    checkArgument(size >= 1, "a mesh needs at least 1 switch");
    blueprint.add("s1");
    for (int a = 1; a <= size; a++) {
      for (int b = a + 1; b <= size; b++) {
        link(a, b);
      }
    }
  }

  private void lattice(int rows, int columns, boolean wrap) {
    checkArgument(
        Math.min(rows, columns) >= (wrap ? 3 : 1),
        wrap ? "a torus needs at least 3 rows and 3 columns" : "a grid needs a row and a column");
    blueprint.add("s1");
    for (int row = 0; row < rows; row++) {
      for (int column = 0; column < columns; column++) {
        int here = row * columns + column + 1;
        if (wrap || column + 1 < columns) {
          link(here, row * columns + (column + 1) % columns + 1);
        }
        if (wrap || row + 1 < rows) {
          link(here, (row + 1) % rows * columns + column + 1);
        }
      }
    }
  }

  /** Core switches come first, then aggregation, then edge, each layer pod by pod. */
  private void fatTree(int k) {
    checkArgument(k >= 2 && k <= 48 && k % 2 == 0, "a fat tree needs an even k from 2 to 48");
    int half = k / 2;
    int firstAggregation = half * half + 1;
    int firstEdge = firstAggregation + k * half;
    int perLayer = k * half * half;
    for (int n = 0; n < perLayer; n++) {
      blueprint.add("h" + (n + 1) + "-s" + (firstEdge + n / half));
    }
    for (int n = 0; n < perLayer; n++) {
      link(firstEdge + n / half, firstAggregation + n / (half * half) * half + n % half);
    }
    for (int n = 0; n < perLayer; n++) {
      link(firstAggregation + n / half, n % (half * half) + 1);
    }
  }

  private void link(int a, int b) {
    blueprint.add("s" + a + "-s" + b);
  }
}
