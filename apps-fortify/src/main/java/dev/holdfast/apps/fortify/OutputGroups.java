package dev.holdfast.apps.fortify;

import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;

/** Which of the groups that {@link OutputMapping} names exist. Any thread may call it. */
interface OutputGroups {
  /**
   * Returns whether the switch has been given G(port). Every port that a switch has gets its group
   * unasked, soon after it appears; in front of another controller a group is never taken away.
   */
  boolean exists(DatapathId switchId, int port);

  /**
   * Makes the groups of these ports, whether or not the switch has such ports, along with those of
   * the ports that it has and of {@code IN_PORT}, {@code FLOOD} and {@code ALL}. Ports that the
   * mapping does not cover are ignored. The future completes on the app's thread.
   */
  CompletableFuture<Void> ensure(DatapathId switchId, Collection<Integer> ports);

  /** Leaves a port out of G(FLOOD), as OpenFlow 1.0's NO_FLOOD does, or puts it back. */
  CompletableFuture<Void> setFlooding(PortId port, boolean floods);
}
