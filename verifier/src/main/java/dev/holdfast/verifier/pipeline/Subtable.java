package dev.holdfast.verifier.pipeline;

import dev.holdfast.codec.rule.Rule;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The rules of one table that look at the same bits, in a hash table by the values they want. */
final class Subtable {
  private final int[] words;
  private final long[] masks;
  private final long[] keys;
  private final @Nullable Rule[] slots;

  /** The same rules with their conditions on the sender left out; null if they have none. */
  private final @Nullable Subtable forAnySender;

  private int topPriority;

  Subtable(long[] mask, List<Rule> rules) {
    words = IntStream.range(0, mask.length).filter(word -> mask[word] != 0).toArray();
    masks = Arrays.stream(words).mapToLong(word -> mask[word]).toArray();
    slots = new Rule[Integer.highestOneBit(3 * rules.size())];
    keys = new long[slots.length * words.length];
    long[] values = new long[Layout.WORDS];
    for (Rule rule : rules) {
      rule.match().terms().forEach(term -> Layout.put(values, term.field(), term.value()));
      add(values, rule);
    }
    long[] narrower = new long[mask.length];
    Arrays.setAll(narrower, word -> mask[word] & ~Layout.SENDER[word]);
    forAnySender = Arrays.equals(mask, narrower) ? null : new Subtable(narrower, rules);
  }

  private void add(long[] values, Rule rule) {
    int slot = slot(values);
    Rule present = slots[slot];
    if (present == null
        || rule.priority() > present.priority()
        || (rule.priority() == present.priority() && !rule.match().foreign().isEmpty())) {
      slots[slot] = rule;
      for (int i = 0; i < words.length; i++) {
        keys[slot * words.length + i] = values[words[i]] & masks[i];
      }
    }
    topPriority = Math.max(topPriority, rule.priority());
  }

  int topPriority() {
    return topPriority;
  }

  @Nullable Rule find(long[] packet) {
    return slots[slot(packet)];
  }

  /** Returns the best priority at which the choice of sender could decide a match, or -1. */
  int senderPriority(long[] packet) {
    Rule rule = forAnySender == null ? null : forAnySender.find(packet);
    return rule == null ? -1 : rule.priority();
  }

  /** Returns the slot that holds the packet's key, or the empty one where it would go. */
  private int slot(long[] packet) {
    long hash = 0;
    for (int i = 0; i < words.length; i++) {
      hash = (hash + (packet[words[i]] & masks[i])) * 0x9e3779b97f4a7c15L;
      hash ^= hash >>> 32;
    }
    int slot = (int) ((hash * 0x9e3779b97f4a7c15L) >>> 40) & (slots.length - 1);
    while (slots[slot] != null && !holds(slot, packet)) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private boolean holds(int slot, long[] packet) {
    for (int i = 0; i < words.length; i++) {
      if (keys[slot * words.length + i] != (packet[words[i]] & masks[i])) {
        return false;
      }
    }
    return true;
  }
}
