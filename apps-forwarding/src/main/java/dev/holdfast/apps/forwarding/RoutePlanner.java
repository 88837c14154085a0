package dev.holdfast.apps.forwarding;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Plans the rules that lead to one host. */
final class RoutePlanner {
  private static final int PRIORITY = 100;

  private RoutePlanner() {}

  /**
   * Plans the paths from {@code sources}; if {@code staged}, each is built from the host outward.
   */
  static Program plan(
      int table, Host host, PathTree paths, Collection<DatapathId> sources, boolean staged) {
    Rule rule = Rule.of(table, PRIORITY, Match.ANY.ethDst(host.mac()));
    Map<Integer, Rule> byPort = new HashMap<>();
    Program.Builder program = Program.builder();
    Set<DatapathId> planned = new HashSet<>();
    for (DatapathId source : sources) {
      DatapathId at = source;
      while (paths.hops(at) >= 0 && planned.add(at)) {
        Optional<Link> hop = paths.next(at);
        PortId exit = hop.map(Link::from).orElse(host.location());
        program
            .stage(staged ? paths.hops(at) : 0)
            .add(
                at, byPort.computeIfAbsent(exit.number(), port -> rule.apply(Action.output(port))));
        at = hop.map(Link::to).orElse(exit).switchId();
      }
    }
    return program.build();
  }

  /** Returns the host that one of the planned rules leads to. */
  static Optional<MacAddress> destination(Rule rule) {
    return rule.match().exact(Field.ETH_DST).stream().mapToObj(MacAddress::new).findFirst();
  }
}
