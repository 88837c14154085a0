package dev.holdfast.apps.classrecovery;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;

/** The switches at an aggregate's ends, as registers 0 and 1 and the metadata hold them. */
record Ends(DatapathId ingress, DatapathId egress) {
  private static final long LOW_HALF = 0xffffffffL;

  static Rule noteIngress(Rule rule, DatapathId ingress) {
    return rule.apply(
        Action.set(Field.REG0, ingress.value() >>> 32),
        Action.set(Field.REG1, ingress.value() & LOW_HALF));
  }

  static Rule noteEgress(Rule rule, DatapathId egress) {
    return rule.with(rule.instructions().withMetadata(egress.value(), -1));
  }

  Match narrow(Match match) {
    return match
        .with(Field.REG0, ingress.value() >>> 32)
        .with(Field.REG1, ingress.value() & LOW_HALF)
        .with(Field.METADATA, egress.value());
  }

  static Match strip(Match match) {
    return match.without(Field.REG0).without(Field.REG1).without(Field.METADATA);
  }

  static Ends of(Match match) {
    return new Ends(
        new DatapathId(match.exact(Field.REG0).orElse(0) << 32 | match.exact(Field.REG1).orElse(0)),
        new DatapathId(match.exact(Field.METADATA).orElse(0)));
  }
}
