package dev.holdfast.verifier.analysis;

import com.google.errorprone.annotations.FormatMethod;
import dev.holdfast.verifier.walk.Trace;
import dev.holdfast.verifier.walk.Verdict;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * The answer to a {@link Question}, fit to print or to turn into JSON.
 *
 * @param scenarios how many were tried, counting the one in which nothing fails
 * @param violations how many of them have at least one violation
 * @param possibleScenarios how many there are; more than were tried if the run is {@code sampled}
 * @param packets how many packets, one for each pair of hosts and kind of traffic, were checked
 * @param cutLinks the links whose loss leaves two switches with no path between them
 * @param notes what the reader should know that is no violation
 */
public record Report(
    int scenarios,
    int passed,
    int violations,
    boolean sampled,
    BigInteger possibleScenarios,
    int switches,
    int links,
    int hosts,
    List<String> traffic,
    long packets,
    Stretch stretch,
    Spread rulesPerSwitch,
    Spread groupsPerSwitch,
    List<String> cutLinks,
    List<Finding> findings,
    List<String> notes) {

  private static final int NAMES_SHOWN = 8;

  /**
   * Links crossed, over the fewest that were still possible, for the packets that a failure touched
   * and that arrived. With no such packet both figures are 1.
   */
  public record Stretch(long paths, double mean, double worst) {}

  /** A count over all switches. */
  public record Spread(int min, double mean, int max) {
    static Spread of(IntStream counts) {
      IntSummaryStatistics all = counts.summaryStatistics();
      return new Spread(all.getMin(), Math.round(10 * all.getAverage()) / 10.0, all.getMax());
    }
  }

  /** One kind of violation, how often it was met, and the smallest scenario tried that has it. */
  public record Finding(Verdict kind, int scenarios, long packets, Trace example) {}

  public List<String> lines() {
    List<String> lines = new ArrayList<>();
    lines.add(text("Network     %,d switches, %,d links, %,d hosts", switches, links, hosts));
    lines.add(text("Traffic     %s (%,d packets)", some(traffic, "; "), packets));
    lines.add(
        text("Scenarios   %,d tried, %,d pass, %,d fail", scenarios, passed, violations)
            + (sampled ? text(" (a SAMPLE of the %,d that there are)", possibleScenarios) : ""));
    lines.add(
        stretch.paths == 0
            ? "Stretch     no packet was rerouted"
            : text(
                "Stretch     mean %.2f, worst %.2f, over %,d rerouted paths",
                stretch.mean, stretch.worst, stretch.paths));
    lines.add(
        text(
            "Per switch  mean %,.0f rules and %,.0f groups, at most %,d and %,d",
            rulesPerSwitch.mean, groupsPerSwitch.mean, rulesPerSwitch.max, groupsPerSwitch.max));
    lines.add("Cut links   " + (cutLinks.isEmpty() ? "none" : some(cutLinks, ", ")));
    notes.forEach(note -> lines.add("Note        " + note));
    for (Finding finding : findings) {
      lines.add("");
      lines.add(
          text(
              "VIOLATION in %,d of %,d scenarios: %s. The smallest:",
              finding.scenarios, scenarios, finding.kind.description()));
      lines.addAll(finding.example.lines(false));
    }
    if (findings.isEmpty()) {
      lines.add("");
      lines.add(sampled ? "No violation in the sample." : "No violation.");
    }
    return lines;
  }

  private static String some(List<String> names, String separator) {
    return names.size() <= NAMES_SHOWN
        ? String.join(separator, names)
        : String.join(separator, names.subList(0, NAMES_SHOWN))
            + text(" and %,d more", names.size() - NAMES_SHOWN);
  }

  static String count(long number, String noun) {
    return text("%,d %s%s", number, noun, number == 1 ? "" : "s");
  }

  @FormatMethod
  private static String text(String format, Object... values) {
    return String.format(Locale.ROOT, format, values);
  }

  @Override
  public String toString() {
    return String.join("\n", lines());
  }
}
