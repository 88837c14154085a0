package dev.holdfast.apps.forwarding;

import com.google.common.collect.Iterables;
import com.google.common.primitives.Ints;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** The ports by which traffic for one host leaves each switch that has a rule for it. */
final class Route {
  private static final int PRIORITY = 100;

  private final Host host;
  private final PortId[] exits;
  private final int[] distances;

  private Route(Host host, List<PortId> exits, List<Integer> distances) {
    this.host = host;
    this.exits = exits.toArray(new PortId[0]);
    this.distances = Ints.toArray(distances);
  }

  /** Follows the paths from {@code sources} to the host. */
  static Route plan(Host host, PathTree paths, Collection<DatapathId> sources) {
    List<PortId> exits = new ArrayList<>();
    List<Integer> distances = new ArrayList<>();
    Set<DatapathId> planned = new HashSet<>();
    for (DatapathId source : sources) {
      DatapathId at = source;
      for (int hops = paths.hops(at); hops >= 0 && planned.add(at); hops--) {
        Link hop = paths.next(at).orElse(null);
        exits.add(hop == null ? host.location() : hop.from());
        distances.add(hops);
        at = hop == null ? at : hop.to().switchId();
      }
    }
    return new Route(host, exits, distances);
  }

  /** Returns the host that one of a route's rules leads to. */
  static Optional<MacAddress> destination(Rule rule) {
    OptionalLong address = rule.match().exact(Field.ETH_DST);
    return address.isPresent()
        ? Optional.of(new MacAddress(address.getAsLong()))
        : Optional.empty();
  }

  Host host() {
    return host;
  }

  /** Returns the exits that lead to other switches. */
  Iterable<PortId> linkExits() {
    return Iterables.filter(Arrays.asList(exits), exit -> !exit.equals(host.location()));
  }

  boolean hasSameExits(Route other) {
    return Arrays.equals(exits, other.exits);
  }

  /** Returns whether this route changes or drops any of the earlier one's rules. */
  boolean diverts(Route earlier) {
    return !new HashSet<>(Arrays.asList(exits)).containsAll(Arrays.asList(earlier.exits));
  }

  /** Returns whether this route sends traffic up a link that the earlier one sends it down. */
  boolean turnsRound(Route earlier, Topology topology) {
    Set<PortId> earlierExits = new HashSet<>(Arrays.asList(earlier.exits));
    return Arrays.stream(exits)
        .flatMap(exit -> topology.linkFrom(exit).stream())
        .anyMatch(link -> earlierExits.contains(link.to()));
  }

  /** Gives the rules; if {@code staged}, each path is built from the host outward. */
  Program.Builder rules(int table, boolean staged) {
    Rule rule = Rule.of(table, PRIORITY, Match.ANY.ethDst(host.mac()));
    Map<Integer, Rule> byPort = new HashMap<>();
    Program.Builder program = Program.builder();
    for (int i = 0; i < exits.length; i++) {
      program
          .stage(staged ? distances[i] : 0)
          .add(
              exits[i].switchId(),
              byPort.computeIfAbsent(exits[i].number(), port -> rule.apply(Action.output(port))));
    }
    return program;
  }
}
