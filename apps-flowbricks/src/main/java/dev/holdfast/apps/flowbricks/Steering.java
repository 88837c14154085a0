package dev.holdfast.apps.flowbricks;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Subfield;
import dev.holdfast.codec.wire.Bytes;

/** FlowBricks' own tables, and the registers in which a packet's way through them is kept. */
record Steering(Pipeline pipeline) {
  /** Set while a parallel stage runs, to keep its members' actions pending. */
  static final Subfield DEFERRING = new Subfield(Field.REG0, 11, 1);

  /** Set for the last controller of a policy. */
  static final Subfield LAST = new Subfield(Field.REG0, 12, 1);

  /** Set by a controller's rule that lets the packet go on. */
  static final Subfield PASSED = new Subfield(Field.REG0, 13, 1);

  /** The newest pending output, or 0. The older ones are on Open vSwitch's stack. */
  static final Subfield OUTPUT = new Subfield(Field.REG7, 0, 16);

  /** The output in the present controller's action set, or {@link #NO_PORT}. */
  static final Subfield WRITTEN = new Subfield(Field.REG7, 16, 16);

  /** Names the rest of a policy. It is needed only between stages, when no change is pending. */
  static final Subfield STEP = Subfield.of(Field.REG1);

  /** Names the sender of a packet-out, and where in the policy the packet is to go on. */
  static final Subfield SENDER = Subfield.of(Field.REG2);

  static final int NO_PORT = 0xffff;

  /** Ends all processing of the packet. What was output before stays so. */
  static final Action EXIT = new Action.Foreign(Bytes.fromHex("ffff0010000023200011000000000000"));

  static final Action PUSH_OUTPUT = stack(27);
  static final Action POP_OUTPUT = stack(28);

  private static Action stack(int subtype) {
    return new Action.Foreign(
        Bytes.build(
            out -> {
              out.writeShort(0xffff).writeShort(24).writeInt(0x2320).writeShort(subtype);
              out.writeShort(OUTPUT.offset()).writeInt(OUTPUT.field().header(false));
              out.writeShort(OUTPUT.width()).writeZero(6);
            }));
  }

  /** Chooses a packet's policy. */
  int policies() {
    return pipeline.table(0);
  }

  /** Finds the step at which a packet-out goes on. */
  int resumptions() {
    return pipeline.table(1);
  }

  /** Runs a step: the dissertation's transitional tables. */
  int transitions() {
    return pipeline.table(2);
  }

  /** Carries out the pending actions, one for each lookup: its Execute-Actions. */
  int execution() {
    return pipeline.table(3);
  }

  /** Drops a packet that no rule has {@link #PASSED}. */
  int unmatched() {
    return pipeline.table(4);
  }

  /** Drops a packet whose action set has no output. */
  int emptySet() {
    return pipeline.table(5);
  }

  /** Returns the value of {@link #SENDER}; {@code again} asks for the sender's own stage too. */
  static int sender(int part, boolean again) {
    return 1 + 2 * part + (again ? 1 : 0);
  }

  static Action load(Subfield target, long value) {
    return new Action.Load(value, target);
  }

  /** Narrows a match to packets with this value in part of a register. */
  static Match with(Match match, Subfield part, long value) {
    long mask = (1L << part.width()) - 1;
    return match
        .intersect(Match.ANY.with(part.field(), value << part.offset(), mask << part.offset()))
        .orElseThrow();
  }
}
