package dev.holdfast.api.flows;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.rule.Learn;

/**
 * An app's share of every switch. The same configuration gives the same share on every start.
 *
 * <p>A routing app's traffic enters at {@code table(0)}, where the controller keeps a rule that
 * sends whatever matches nothing to the app's packet handler. Metadata and registers are zero on
 * entry, and are the app's to use.
 *
 * @param nextTable where to send a packet that the app leaves to others
 * @param learnCookie the cookie to put in a {@link Learn} action, so that what the switch learns is
 *     left alone by audits and removed when the app stops
 */
public record Pipeline(
    int firstTable,
    int tableCount,
    int nextTable,
    int firstGroup,
    int firstTag,
    int tagCount,
    long learnCookie) {
  /** How many group ids an app has on each switch. */
  public static final int GROUP_COUNT = 1 << 22;

  /** Returns the number of the app's table {@code index}, counted from 0. */
  public int table(int index) {
    return pick("table", firstTable, tableCount, index);
  }

  /** Returns the app's group id {@code index}, counted from 0. */
  public int group(int index) {
    return pick("group", firstGroup, GROUP_COUNT, index);
  }

  /** Returns the app's VLAN id {@code index}, counted from 0. */
  public int tag(int index) {
    return pick("tag", firstTag, tagCount, index);
  }

  private static int pick(String what, int first, int count, int index) {
    checkArgument(
        index >= 0 && index < count, "the app has %s %ss, so no %s %s", count, what, what, index);
    return first + index;
  }
}
