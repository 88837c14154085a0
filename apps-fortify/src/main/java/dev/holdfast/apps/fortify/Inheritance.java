package dev.holdfast.apps.fortify;

import com.google.common.collect.Maps;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.flows.Rules;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The rules that an earlier run left. They stay as they are while the switches come back one by
 * one, and are then read as tunnels, so that a restart changes no rule even during a failure.
 */
final class Inheritance {
  private record Key(DatapathId switchId) {}

  private final Rules installed;
  private final TunnelRules planner;
  private final Map<DatapathId, Map<Rule.Id, Rule>> rules = new HashMap<>();
  private final SortedMap<PortId, Link> links = new TreeMap<>();

  Inheritance(Rules installed, TunnelRules planner) {
    this.installed = installed;
    this.planner = planner;
  }

  /** Keeps the switch's rules in place, if they are about any link. */
  void hold(DatapathId id) {
    List<Rule> found = installed.inherited(id);
    List<Link> noted =
        found.stream().flatMap(rule -> planner.linkNotedBy(id, rule).stream()).toList();
    if (noted.isEmpty()) {
      return;
    }
    Layout layout = planner.layout();
    Program.Builder program = Program.builder().add(id, layout.alwaysLive());
    for (Link link : noted) {
      links.put(link.from(), link);
      program.add(id, layout.output(link.from().number()));
    }
    found.stream()
        .flatMap(rule -> hopPort(rule).stream())
        .distinct()
        .forEach(port -> program.add(id, layout.hop(port)));
    found.forEach(rule -> program.add(id, rule));
    rules.put(id, Maps.uniqueIndex(found, Rule::id));
    installed.install(new Key(id), program.build());
  }

  boolean isEmpty() {
    return rules.isEmpty();
  }

  /** Returns whether the rules name no switch but these. */
  boolean isWithin(Set<DatapathId> switches) {
    return links.values().stream().allMatch(link -> switches.contains(link.to().switchId()));
  }

  /** Reads each link's tunnels, as far as they are whole. */
  List<Protection> read() {
    return links.values().stream().map(this::read).toList();
  }

  /** Lets go of the rules. Those that have been installed again meanwhile stay. */
  void release() {
    rules.keySet().forEach(id -> installed.remove(new Key(id)));
    rules.clear();
    links.clear();
  }

  private Protection read(Link link) {
    DatapathId head = link.from().switchId();
    List<Tunnel> tunnels = new ArrayList<>();
    Optional<Tunnel> next = tunnelEnteredBy(link, find(head, planner.start(link.from().number())));
    while (next.isPresent() && !tunnels.contains(next.get())) {
      Tunnel tunnel = next.get();
      tunnels.add(tunnel);
      Rule returned = planner.arrival(tunnel.path().get(0).from(), tunnel.tag());
      next = tunnelEnteredBy(link, find(head, returned));
    }
    return new Protection(link, tunnels);
  }

  private Optional<Tunnel> tunnelEnteredBy(Link link, Rule entry) {
    List<Action> actions = entry.instructions().apply();
    OptionalInt tag =
        actions.isEmpty() ? OptionalInt.empty() : planner.tagging().tagSetBy(actions.get(0));
    if (tag.isEmpty()) {
      return Optional.empty();
    }
    List<Link> path = new ArrayList<>();
    DatapathId at = link.from().switchId();
    Optional<Integer> port = hopPort(entry);
    while (port.isPresent()) {
      Link hop = links.get(new PortId(at, port.get()));
      if (hop == null || path.contains(hop)) {
        return Optional.empty();
      }
      path.add(hop);
      at = hop.to().switchId();
      port = hopPort(find(at, planner.arrival(hop.to(), tag.getAsInt())));
    }
    return at.equals(link.to().switchId()) && !path.isEmpty()
        ? Optional.of(new Tunnel(List.copyOf(path), tag.getAsInt()))
        : Optional.empty();
  }

  /** Returns the port by which the rule sends a tunnel's packets on, if it does. */
  private Optional<Integer> hopPort(Rule rule) {
    return rule.instructions().apply().stream()
        .filter(Action.ToGroup.class::isInstance)
        .map(action -> planner.layout().portOfHopGroup(((Action.ToGroup) action).id()))
        .filter(port -> port > 0 && OutputMapping.covers(port))
        .findFirst();
  }

  /** Returns the switch's version of the rule, or the rule itself if it has none. */
  private Rule find(DatapathId id, Rule blank) {
    return rules.getOrDefault(id, Map.of()).getOrDefault(blank.id(), blank);
  }
}
