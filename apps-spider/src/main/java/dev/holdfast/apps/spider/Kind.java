package dev.holdfast.apps.spider;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;

/** What a packet is, as one table tells the next in a register. */
enum Kind {
  /** Untagged; after the state machine, for the primary path. */
  DATA(0),
  /** Handed back by the agent. */
  RETURNED(1),
  /** Tagged with a fault, or an echo: on a primary path, both travel backwards. */
  BACKWARD(2),
  /** A probe; after the state machine, data for the detour that is also to be copied as one. */
  PROBE(3),
  /** Data that has bounced back to its redirect switch; after the state machine, for the detour. */
  FAULT(4),
  RECEIPT(5),
  ECHO(6);

  private final int code;

  Kind(int code) {
    this.code = code;
  }

  Match in(Match match) {
    return match.with(Field.REG0, code);
  }

  Action set() {
    return Action.set(Field.REG0, code);
  }
}
