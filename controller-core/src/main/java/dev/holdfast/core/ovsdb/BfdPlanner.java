package dev.holdfast.core.ovsdb;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Works out the changes that give BFD to the links that should have it, and to no others. */
final class BfdPlanner {
  /** Marks, in {@code external_ids}, the sessions that are ours to change and to end. */
  private static final String MARK = "holdfast-bfd";

  private static final List<String> KEYS = List.of("enable", "min_tx", "min_rx");

  private final Duration linger;
  private Map<PortId, Instant> unwantedSince = new HashMap<>();

  /** A session outlives the wish for it by {@code linger}, so restarts do not disturb it. */
  BfdPlanner(Duration linger) {
    this.linger = linger;
  }

  /** Returns the operations for each database that needs any. */
  Map<OvsdbClient, List<Object>> plan(
      Map<Link, Duration> wanted, Map<PortId, Interface> interfaces, Instant now) {
    Map<OvsdbClient, List<Object>> operations = new HashMap<>();
    Set<PortId> wantedPorts = new HashSet<>();
    wanted.forEach(
        (link, interval) -> {
          wantedPorts.addAll(List.of(link.from(), link.to()));
          Interface from = interfaces.get(link.from());
          Interface to = interfaces.get(link.to());
          // A session with one end would never come up, and the port would be dead for good.
          if (from != null && to != null) {
            String millis = Long.toString(Math.max(1, interval.toMillis()));
            Map<String, String> on = Map.of("enable", "true", "min_tx", millis, "min_rx", millis);
            Stream.of(from, to)
                .filter(end -> needs(end.row(), on))
                .forEach(end -> change(operations, end, on, Map.of(MARK, "true")));
          }
        });
    Map<PortId, Instant> stillUnwanted = new HashMap<>();
    interfaces.forEach(
        (port, each) -> {
          if (isOurs(each.row()) && !wantedPorts.contains(port)) {
            Instant since = unwantedSince.getOrDefault(port, now);
            stillUnwanted.put(port, since);
            if (!now.isBefore(since.plus(linger))) {
              change(operations, each, Map.of(), Map.of());
            }
          }
        });
    unwantedSince = stillUnwanted;
    return operations;
  }

  private static boolean needs(Row row, Map<String, String> settings) {
    Map<String, String> present = row.map("bfd");
    return isOurs(row)
        ? !present.entrySet().containsAll(settings.entrySet())
        : !"true".equals(present.get("enable"));
  }

  private static boolean isOurs(Row row) {
    return row.map("external_ids").containsKey(MARK);
  }

  private static void change(
      Map<OvsdbClient, List<Object>> operations,
      Interface end,
      Map<String, String> settings,
      Map<String, String> marks) {
    List<Object> list = operations.computeIfAbsent(end.database(), unused -> new ArrayList<>());
    list.add(end.row().replacing("bfd", KEYS, settings));
    list.add(end.row().replacing("external_ids", List.of(MARK), marks));
  }
}
