package dev.holdfast.api.app;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.wire.Bytes;

/**
 * Hands an app's state about one switch from one member of a cluster to another. Both methods run
 * on the app's thread, and neither is called without a cluster.
 *
 * <p>An app works without these hooks, since it may program any switch from any member. They keep
 * its state on the member that gets the switch's packets.
 */
public interface Migration {
  /** Called on the old master after the switch's last packet. Returns the state, or no bytes. */
  Bytes emigrate(DatapathId switchId);

  /**
   * Called on the new master with what {@link #emigrate} returned, if anything. In the consistent
   * configuration this comes before the switch's next packet.
   */
  void immigrate(DatapathId switchId, Bytes state);
}
