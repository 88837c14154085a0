package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Takes over the flows that an earlier run left on the switches, on the routes that they had. */
final class Inheritance {
  /** Switches that have not all come back by now are not waited for. */
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final AppContext context;
  private final Tables tables;
  private final Set<DatapathId> seen = new HashSet<>();
  private final Map<DatapathId, Map<Rule.Id, Rule>> rules = new HashMap<>();
  private final Set<Candidate> candidates = new LinkedHashSet<>();

  private record Candidate(ServiceClass serviceClass, Match match) {}

  Inheritance(AppContext context, Tables tables) {
    this.context = context;
    this.tables = tables;
  }

  /** Returns the flows whose whole route has become visible, each once. */
  Map<Flow, Route> claim(Network network, FlowNamer namer, FlowRules flowRules) {
    Set<DatapathId> present = new HashSet<>();
    for (Switch each : network.topology().switches()) {
      present.add(each.id());
      if (seen.add(each.id())) {
        read(each.id());
      }
    }
    seen.retainAll(present);
    Map<Flow, Route> found = new LinkedHashMap<>();
    for (Iterator<Candidate> waiting = candidates.iterator(); waiting.hasNext(); ) {
      Candidate candidate = waiting.next();
      Flow flow = namer.ofRule(candidate.serviceClass(), candidate.match(), network).orElse(null);
      Route route =
          flow == null ? null : flowRules.trace(flow, rules, network.topology()).orElse(null);
      if (route != null) {
        found.put(flow, route);
        waiting.remove();
      }
    }
    return found;
  }

  private void read(DatapathId switchId) {
    Map<Rule.Id, Rule> left = new HashMap<>();
    for (Rule rule : context.rules().inherited(switchId)) {
      Optional<ServiceClass> serviceClass = tables.classOf(rule.table());
      if (serviceClass.isPresent() && rule.priority() > 0) {
        left.put(rule.id(), rule);
        candidates.add(new Candidate(serviceClass.get(), rule.match().without(Field.IN_PORT)));
      }
    }
    if (!left.isEmpty()) {
      rules.put(switchId, left);
      context.after(PATIENCE, this::forget);
    }
  }

  private void forget() {
    rules.clear();
    candidates.clear();
  }
}
