package dev.holdfast.apps.spray;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Remembers the topology as it is with nothing failed, to tell who has lost paths. */
final class Wiring {
  private Topology intact = Topology.EMPTY;

  /** Takes note of what works now, and returns it together with what has failed. */
  Topology update(Topology now) {
    List<Link> links = new ArrayList<>(now.links());
    intact.links().stream().filter(link -> hasFailed(link, now)).forEach(links::add);
    Map<DatapathId, Switch> switches = new HashMap<>();
    now.switches().forEach(each -> switches.put(each.id(), each));
    for (Link link : links) {
      switches.computeIfAbsent(link.from().switchId(), id -> intact.find(id).orElseThrow());
    }
    intact = Topology.of(switches.values(), links);
    return intact;
  }

  /** A link whose port has been removed or put to another use is gone for good, not failed. */
  private static boolean hasFailed(Link link, Topology now) {
    List<PortId> visibleEnds =
        Stream.of(link.from(), link.to())
            .filter(end -> now.find(end.switchId()).isPresent())
            .toList();
    return !visibleEnds.isEmpty()
        && visibleEnds.stream()
            .allMatch(
                end ->
                    now.linkFrom(end).isEmpty()
                        && now.port(end).filter(port -> port.role() != Port.Role.EDGE).isPresent());
  }
}
