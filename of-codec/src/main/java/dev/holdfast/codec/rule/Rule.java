package dev.holdfast.codec.rule;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.match.Match;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A flow entry. It prints as a line that {@code ovs-ofctl add-flow} accepts.
 *
 * <pre>{@code
 * Rule.of(table, 10, Match.ANY.ethDst(mac)).apply(Action.output(port))
 * }</pre>
 *
 * @param idleTimeout in seconds; 0 is none
 * @param hardTimeout in seconds; 0 is none
 */
public record Rule(
    int table,
    int priority,
    Match match,
    Instructions instructions,
    int idleTimeout,
    int hardTimeout) {
  /** What makes two rules the same entry of a switch: adding one replaces the other. */
  public record Id(int table, int priority, Match match) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Id that
          && table == that.table
          && priority == that.priority
          && match.equals(that.match);
    }

    @Override
    public int hashCode() {
      return 31 * match.hashCode() + (table << 16 | priority);
    }
  }

  public Rule {
    checkArgument(table >>> 8 == 0, "%s is not a table number", table);
    checkArgument(priority >>> 16 == 0, "a priority is from 0 to 65535, not %s", priority);
    checkArgument((idleTimeout | hardTimeout) >>> 16 == 0, "a timeout is from 0 to 65535 seconds");
  }

  /** Returns a rule that drops what it matches, to be given instructions by the other methods. */
  public static Rule of(int table, int priority, Match match) {
    return new Rule(table, priority, match, Instructions.NONE, 0, 0);
  }

  public Rule apply(Action... actions) {
    return apply(List.of(actions));
  }

  public Rule apply(List<Action> actions) {
    return with(instructions.withApply(actions));
  }

  public Rule thenGoto(int nextTable) {
    checkArgument(nextTable > table, "table %s cannot go back to table %s", table, nextTable);
    return with(instructions.withGoto(nextTable));
  }

  public Rule with(Instructions replacement) {
    return new Rule(table, priority, match, replacement, idleTimeout, hardTimeout);
  }

  public Rule withTimeouts(int idleSeconds, int hardSeconds) {
    return new Rule(table, priority, match, instructions, idleSeconds, hardSeconds);
  }

  public boolean expires() {
    return idleTimeout != 0 || hardTimeout != 0;
  }

  public Id id() {
    return new Id(table, priority, match);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Rule that
        && table == that.table
        && priority == that.priority
        && idleTimeout == that.idleTimeout
        && hardTimeout == that.hardTimeout
        && match.equals(that.match)
        && instructions.equals(that.instructions);
  }

  @Override
  public int hashCode() {
    return 31 * id().hashCode() + instructions.hashCode();
  }

  @Override
  public String toString() {
    return "table="
        + table
        + (idleTimeout == 0 ? "" : ",idle_timeout=" + idleTimeout)
        + (hardTimeout == 0 ? "" : ",hard_timeout=" + hardTimeout)
        + ",priority="
        + priority
        + (match.equals(Match.ANY) ? "" : "," + match)
        + " actions="
        + instructions;
  }
}
