package dev.holdfast.fuzz;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.base.Splitter;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.ActionParser;
import dev.holdfast.codec.rule.Rule;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** A match as users write it, and after a space, actions. */
public final class Matches {
  private Matches() {}

  public static void fuzzerTestOneInput(byte[] input) {
    List<String> parts =
        Splitter.on(' ').limit(2).splitToList(new String(input, StandardCharsets.UTF_8));
    Match match;
    List<Action> actions;
    try {
      match = Match.parse(parts.get(0));
      actions = parts.size() > 1 ? ActionParser.parse(parts.get(1), match) : List.of();
    } catch (IllegalArgumentException refusal) {
      // A subclass, such as that for a bad number, would be a message that nobody wrote for users.
      checkState(
          refusal.getClass() == IllegalArgumentException.class && refusal.getMessage() != null,
          "%s",
          refusal);
      return;
    }
    checkState(Match.parse(match.toString()).equals(match), "printed and read, %s changes", match);
    FlowMod mod = FlowMod.add(Rule.of(0, 1, match).apply(actions), 0, 0);
    checkState(FlowMod.decode(mod.toFrame(0)).equals(mod), "written and read, %s changes", mod);
  }
}
