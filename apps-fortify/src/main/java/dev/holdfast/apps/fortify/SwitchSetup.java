package dev.holdfast.apps.fortify;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives each switch its fixed rules and its ports' groups, and points everybody's outputs there.
 */
final class SwitchSetup {
  private static final Logger LOG = LoggerFactory.getLogger(SwitchSetup.class);
  private static final String LEAVING_KEY = "groups of removed ports";

  private final AppContext context;
  private final Layout layout;
  private final List<Rule> fixedRules = new ArrayList<>();

  /** A switch that is away keeps its entry, as it keeps its rules. */
  private final Map<DatapathId, Set<Integer>> ports = new HashMap<>();

  private final Set<DatapathId> confirmed = new HashSet<>();
  private final Set<DatapathId> refusing = new HashSet<>();

  /** Deleting a group deletes the rules that use it, so these wait until none does. */
  private final Set<PortId> leaving = new HashSet<>();

  private long version;

  SwitchSetup(AppContext context, Layout layout, Tagging tagging) {
    this.context = context;
    this.layout = layout;
    fixedRules.addAll(tagging.fixedRules());
    fixedRules.add(MtuCheck.catchProbes(layout));
    fixedRules.add(
        Rule.of(layout.detourTable(), Tagging.PRIORITY, Layout.meantFor(Ports.IN_PORT))
            .apply(Action.output(Ports.IN_PORT)));
  }

  boolean isConfirmed(DatapathId id) {
    return confirmed.contains(id);
  }

  void update(Topology topology) {
    Map<DatapathId, Set<Integer>> changed = new LinkedHashMap<>();
    for (Switch each : topology.switches()) {
      Set<Integer> now =
          each.ports().stream()
              .map(Port::number)
              .filter(OutputMapping::covers)
              .collect(ImmutableSet.toImmutableSet());
      Set<Integer> before = ports.put(each.id(), now);
      if (!now.equals(before)) {
        changed.put(each.id(), now);
        Sets.difference(before == null ? now : before, now)
            .forEach(port -> leaving.add(new PortId(each.id(), port)));
      }
    }
    if (!changed.isEmpty()) {
      holdLeavingGroups();
      changed.forEach((id, now) -> install(id, topology.name(id), now));
      rewrite();
    }
  }

  Program plan(DatapathId id, Collection<Integer> numbers) {
    Program.Builder program = Program.builder().add(id, layout.alwaysLive());
    numbers.forEach(port -> program.add(id, layout.output(port)));
    program.add(id, layout.outputToIngress());
    program.add(id, layout.outputToAll(Ports.FLOOD, numbers));
    program.add(id, layout.outputToAll(Ports.ALL, numbers));
    fixedRules.forEach(rule -> program.add(id, rule));
    return program.build();
  }

  private void install(DatapathId id, String name, Set<Integer> numbers) {
    refusing.remove(id);
    context
        .rules()
        .install(id, plan(id, numbers))
        .whenComplete(
            (done, refusal) -> {
              if (refusal == null) {
                confirmed.add(id);
              } else if (refusing.add(id)) {
                LOG.warn("{} refused what failover needs, so its outputs are not protected", name);
                rewrite();
              }
            });
  }

  private void rewrite() {
    long mine = ++version;
    context
        .rules()
        .rewriteOutputs(
            new GroupRewriter(
                layout.mapping(), Map.copyOf(Maps.filterKeys(ports, id -> !refusing.contains(id)))))
        .thenRun(
            () -> {
              if (mine == version && !leaving.isEmpty()) {
                leaving.clear();
                context.rules().remove(LEAVING_KEY);
              }
            });
  }

  private void holdLeavingGroups() {
    if (!leaving.isEmpty()) {
      Program.Builder program = Program.builder();
      leaving.forEach(port -> program.add(port.switchId(), layout.output(port.number())));
      context.rules().install(LEAVING_KEY, program.build());
    }
  }
}
