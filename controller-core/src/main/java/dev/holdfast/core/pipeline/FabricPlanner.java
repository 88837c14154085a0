package dev.holdfast.core.pipeline;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Plans the rules that follow from the topology: which ports are trusted, and how to flood. */
final class FabricPlanner {
  private FabricPlanner() {}

  /**
   * Floods on a spanning tree. Ports that leave the tree are closed in the first stage and those
   * that join it open last, when their old rule is removed, so no mix of two trees has a loop.
   */
  static Program plan(Topology topology, boolean floods) {
    Set<PortId> tree = floods ? treePorts(topology) : Set.of();
    Program.Builder program = Program.builder();
    for (Switch each : topology.switches()) {
      List<Action> outputs = new ArrayList<>();
      for (Port port : each.ports()) {
        boolean onTree = tree.contains(new PortId(each.id(), port.number()));
        if (onTree || port.facesHosts()) {
          outputs.add(Action.output(port.number()));
        }
        if (port.role() == Port.Role.FABRIC) {
          Match arriving = Match.ANY.inPort(port.number());
          program
              .stage(1)
              .add(each.id(), Rule.of(Tables.ADMISSION, 200, arriving).thenGoto(Tables.DISPATCH));
          if (floods && !onTree) {
            program.stage(0).add(each.id(), Rule.of(Tables.FLOOD, 200, arriving));
          }
        }
      }
      if (floods) {
        program.stage(1).add(each.id(), Rule.of(Tables.FLOOD, 100, Match.ANY).apply(outputs));
      }
    }
    return program.build();
  }

  private static Set<PortId> treePorts(Topology topology) {
    Set<PortId> ports = new HashSet<>();
    Set<DatapathId> reached = new HashSet<>();
    for (Switch root : topology.switches()) {
      if (!reached.add(root.id())) {
        continue;
      }
      PathTree paths = topology.pathsTo(root.id());
      for (Switch each : topology.switches()) {
        paths
            .next(each.id())
            .ifPresent(
                link -> {
                  reached.add(each.id());
                  ports.add(link.from());
                  ports.add(link.to());
                });
      }
    }
    return ports;
  }
}
