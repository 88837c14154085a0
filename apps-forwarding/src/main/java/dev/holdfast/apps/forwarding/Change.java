package dev.holdfast.apps.forwarding;

import dev.holdfast.api.statistics.Statistics;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * How the links differ between two topologies.
 *
 * @param closed the ports from which a link has gone
 * @param gained whether any link has come
 * @param dead whether every link that has gone has lost carrier
 * @param failed whether any link has gone that was not just taken out of service
 */
record Change(List<PortId> closed, boolean gained, boolean dead, boolean failed) {
  static final Change NONE = new Change(List.of(), false, true, false);

  static Change between(Topology before, Topology after, Statistics statistics) {
    List<Link> lost = before.linksMissingFrom(after);
    List<PortId> closed = new ArrayList<>();
    boolean dead = true;
    boolean failed = false;
    for (Link link : lost) {
      closed.add(link.from());
      boolean dark = !isUp(after, link.from()) || !isUp(after, link.to());
      dead &= dark;
      failed |= dark || statistics.lastAlive(link).isPresent();
    }
    return new Change(
        closed, after.links().size() > before.links().size() - lost.size(), dead, failed);
  }

  private static boolean isUp(Topology topology, PortId id) {
    Optional<Port> port = topology.port(id);
    return port.isPresent() && port.get().up();
  }

  /**
   * Returns whether the traffic on every path that changes is being lost already, so that waiting
   * for stages would only lose more of it.
   */
  boolean isEmergency() {
    return !closed.isEmpty() && dead && !gained;
  }
}
