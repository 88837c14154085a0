package dev.holdfast.verifier.walk;

import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.rule.Ports;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * One packet's journey in words, fit to print or to turn into JSON.
 *
 * @param to the host that it is for, or "all"
 * @param failed the links and switches that are down
 * @param after what went before this packet, if switches learnt from that
 * @param path the switches crossed by the first copy to arrive, or else by the first copy of all
 */
public record Trace(
    String from,
    String to,
    String packet,
    List<String> failed,
    List<String> after,
    Verdict verdict,
    List<String> path,
    List<Hop> hops) {

  /** A storm's trace is cut here. */
  private static final int MAX_HOPS = 2000;

  /**
   * A copy's way across a switch.
   *
   * @param previous the index of the hop that it came from, or -1
   * @param at the switch and the ingress port
   * @param steps the rules and buckets that ran
   * @param exits where each copy went
   */
  public record Hop(int previous, String at, List<String> steps, List<String> exits) {}

  /** Puts a journey into words. {@code to} is -1 for a broadcast. */
  public static Trace of(
      NetworkModel model,
      Outage outage,
      int from,
      int to,
      Explorer.Attempt attempt,
      Verdict verdict) {
    Topology topology = model.network().topology();
    List<Journey.Visit> visits = attempt.journey().visits();
    Map<Journey.Visit, Integer> indexes = new HashMap<>();
    List<Hop> hops = new ArrayList<>();
    for (Journey.Visit visit : visits.subList(0, Math.min(visits.size(), MAX_HOPS))) {
      indexes.put(visit, hops.size());
      hops.add(
          new Hop(
              indexes.getOrDefault(visit.previous, -1),
              topology.name(visit.port()),
              visit.passage().explain(),
              visit.crossing.exits.stream().map(exit -> describe(model, exit)).toList()));
    }
    Journey.Visit end =
        attempt.journey().receipts().stream()
            .filter(receipt -> receipt.host() == to)
            .map(Journey.Receipt::lastVisit)
            .min(Comparator.comparingInt(visit -> visit.distance))
            .orElseGet(() -> endOfFirstCopy(visits));
    return new Trace(
        Names.of(model.hosts().get(from)),
        to < 0 ? "all" : Names.of(model.hosts().get(to)),
        visits.get(0).packet.toString(),
        outage.names(),
        attempt.before().history(),
        verdict,
        end.path().stream().map(visit -> topology.name(visit.switchId())).toList(),
        hops);
  }

  private static Journey.Visit endOfFirstCopy(List<Journey.Visit> visits) {
    int last = 0;
    while (last + 1 < visits.size() && visits.get(last + 1).distance == last + 1) {
      last++;
    }
    return visits.get(last);
  }

  private static String describe(NetworkModel model, Crossing.Exit exit) {
    if (exit.output().port() == Ports.CONTROLLER) {
      return "to the controller";
    }
    Jack next = exit.next();
    String where;
    if (next != null) {
      where = "to " + model.network().topology().name(next.id);
    } else if (!exit.ending().reached().isEmpty()) {
      where =
          exit.ending().reached().stream()
              .mapToObj(host -> Names.of(model.hosts().get(host)))
              .collect(Collectors.joining(", ", "to ", ""));
    } else if (exit.ending().met(Verdict.DEAD_LINK)) {
      where = "into a dead link";
    } else if (exit.ending().met(Verdict.ALTERED)) {
      where = "to a host that will not take it";
    } else {
      where = "where its destination is not";
    }
    String wrapping = exit.output().packet().wrapping();
    return "port %s %s%s"
        .formatted(
            Ports.name(exit.output().port()),
            where,
            wrapping.isEmpty() ? "" : " [" + wrapping + "]");
  }

  /**
   * Returns the trace as lines of text, one for each hop.
   *
   * @param everyRule whether to list the rules of every hop, or only of those where a copy is lost
   */
  public List<String> lines(boolean everyRule) {
    List<String> lines = new ArrayList<>();
    lines.add(
        "%s -> %s with %s down: %s"
            .formatted(
                from,
                to,
                failed.isEmpty() ? "nothing" : String.join(" and ", failed),
                verdict.description()));
    lines.add("  packet: " + packet);
    if (!after.isEmpty()) {
      lines.add("  after: " + String.join(", ", after));
    }
    for (int i = 0; i < hops.size(); i++) {
      Hop hop = hops.get(i);
      boolean last = i == hops.size() - 1;
      lines.add(
          "  %d. %s%s -> %s%s"
              .formatted(
                  i + 1,
                  hop.at,
                  hop.previous == i - 1 ? "" : " (a copy from hop " + (hop.previous + 1) + ")",
                  hop.exits.isEmpty() ? "dropped" : String.join("; ", hop.exits),
                  last && verdict == Verdict.LOOP ? ", and so on for ever" : ""));
      if (everyRule || (last && verdict.isViolation()) || isUnmodelled(hop)) {
        hop.steps.stream().limit(100).forEach(step -> lines.add("       " + step));
      }
    }
    return lines;
  }

  private static boolean isUnmodelled(Hop hop) {
    return !hop.steps.isEmpty() && hop.steps.get(hop.steps.size() - 1).startsWith("cannot model");
  }

  @Override
  public String toString() {
    return String.join("\n", lines(true));
  }
}
