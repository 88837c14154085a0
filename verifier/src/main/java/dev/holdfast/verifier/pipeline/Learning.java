package dev.holdfast.verifier.pipeline;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Learn;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Makes the rule that a {@code learn} action asks for. */
final class Learning {
  private Learning() {}

  static Rule rule(Learn learn, Function<Subfield, Bits> packet) {
    Match match = Match.ANY;
    List<Action> loads = new ArrayList<>();
    for (Learn.Spec spec : learn.specs()) {
      if (spec instanceof Learn.MatchField field) {
        match = narrowed(match, field.target(), packet.apply(field.source()));
      } else if (spec instanceof Learn.MatchValue value) {
        match = narrowed(match, value.target(), value.value());
      } else if (spec instanceof Learn.LoadField field) {
        addLoads(loads, field.target(), packet.apply(field.source()));
      } else if (spec instanceof Learn.LoadValue value) {
        addLoads(loads, value.target(), value.value());
      }
    }
    return Rule.of(learn.table(), learn.priority(), match)
        .apply(loads)
        .withTimeouts(learn.idleTimeout(), learn.hardTimeout());
  }

  private static Match narrowed(Match match, Subfield target, Bits value) {
    Bits mask = Bits.ones(target.width()).shiftLeft(target.offset());
    Bits bits = value.shiftLeft(target.offset()).and(mask);
    Term earlier = match.term(target.field());
    return match.with(
        earlier == null
            ? new Term(target.field(), bits, mask)
            : new Term(
                target.field(), earlier.value().andNot(mask).or(bits), earlier.mask().or(mask)));
  }

  private static void addLoads(List<Action> loads, Subfield target, Bits value) {
    for (int done = 0; done < target.width(); done += Long.SIZE) {
      int width = Math.min(Long.SIZE, target.width() - done);
      loads.add(
          new Action.Load(
              value.shiftRight(done).low(),
              new Subfield(target.field(), target.offset() + done, width)));
    }
  }
}
