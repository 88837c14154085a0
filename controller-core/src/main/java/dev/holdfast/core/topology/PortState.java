package dev.holdfast.core.topology;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.core.connection.PortDescription;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What discovery knows of one port. Times are rounds of probes, which a pause does not use up. */
final class PortState {
  final PortId id;
  PortDescription description;
  Port.Role role = Port.Role.PROBING;

  /** The port whose probes arrive here, and how many more rounds it may be silent. */
  @Nullable PortState heard;

  int roundsToSilence;

  /** When a probe last arrived. It only dates a failure, and decides nothing. */
  Instant heardAt = Instant.EPOCH;

  /** The other end of the last link here. */
  @Nullable PortId formerPeer;

  /** Rounds until the port is taken for an edge unless a probe says otherwise; 0 is never. */
  int roundsToEdge;

  /** Whether a probe has come through what seems to be a bridge, since the role last changed. */
  boolean suspectsBridge;

  /** Counts changes of carrier, so that a timer can tell that it is out of date. */
  int epoch;

  PortState(PortId id, PortDescription description) {
    this.id = id;
    this.description = description;
  }

  boolean isUp() {
    return description.up();
  }

  /** Returns the link from here, if probes cross it in both directions. */
  Optional<Link> link() {
    PortState peer = heard;
    return peer != null && equals(peer.heard)
        ? Optional.of(new Link(id, peer.id))
        : Optional.empty();
  }

  /** Returns whether the port's role is still in doubt. */
  boolean isUndecided() {
    return isUp() && (role == Port.Role.PROBING || (role == Port.Role.FABRIC && roundsToEdge > 0));
  }
}
