package dev.holdfast.verifier.walk;

import dev.holdfast.api.topology.PortId;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** A switch's port and what is plugged into it. */
final class Jack {
  final int switchIndex;
  final PortId id;
  final boolean up;

  /** The hosts behind the port, by index. */
  final BitSet hosts = new BitSet();

  /** The far end and the link's index, if the port leads to another switch. */
  @Nullable Jack peer;

  int link = -1;

  /** Whether the port led to another switch once, whatever it does now. */
  final boolean fabric;

  Jack(int switchIndex, PortId id, boolean up, boolean fabric) {
    this.switchIndex = switchIndex;
    this.id = id;
    this.up = up;
    this.fabric = fabric;
  }

  /** Such a port counts as down, carrier or not: BFD or discovery has given its link up. */
  boolean hasLostItsLink() {
    return fabric && peer == null;
  }
}
