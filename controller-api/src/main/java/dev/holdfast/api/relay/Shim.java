package dev.holdfast.api.relay;

import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import java.time.Duration;
import java.util.List;

/**
 * What an app changes between a {@link Guest} and the switches. It sees OpenFlow 1.3 with the
 * switch's table, group and meter numbers, and need not undo anything: the guest always reads back
 * what it wrote. It runs on the switches' I/O threads, so it must be immutable and quick. Throwing
 * {@link Refusal} gives the guest that error, and the log the reason.
 */
public interface Shim {
  /**
   * Returns the instructions that a rule should have. A rule in the switch that an earlier shim
   * accepted and this one refuses is treated as if it had none.
   */
  default Instructions rewrite(Rule rule) {
    return rule.instructions();
  }

  /** Returns the buckets that a group should have. */
  default List<Group.Bucket> rewrite(Group group) {
    return group.buckets();
  }

  /** Returns the actions of a packet-out. Output to TABLE comes as a resubmit to the share. */
  default List<Action> rewrite(PacketOut packetOut) {
    return packetOut.actions();
  }

  /** Returns for how long the guest is not to learn that a port has just failed. */
  default Duration holdBack(PortId port) {
    return Duration.ZERO;
  }
}
