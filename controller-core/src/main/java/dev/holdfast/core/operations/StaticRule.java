package dev.holdfast.core.operations;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.pipeline.Tables;
import java.util.List;

/**
 * An operator's rule. It stands in the dispatch table, where it comes before flooding and every
 * app's routing, but after the tags by which apps steer packets that they have already taken.
 */
public record StaticRule(DatapathId switchId, int priority, Match match, List<Action> actions) {
  public static final int MAX_PRIORITY = 9999;

  private static final int ABOVE_MULTICAST = 50_000;

  public StaticRule {
    checkArgument(
        priority >= 1 && priority <= MAX_PRIORITY, "a priority is from 1 to %s", MAX_PRIORITY);
    actions = List.copyOf(actions);
  }

  /** Returns whether the two would be the same entry of the same switch. */
  public boolean collidesWith(StaticRule other) {
    return switchId.equals(other.switchId) && toRule().id().equals(other.toRule().id());
  }

  Rule toRule() {
    return Rule.of(Tables.DISPATCH, ABOVE_MULTICAST + priority, match).apply(actions);
  }
}
