package dev.holdfast.verifier.pipeline;

import com.google.common.primitives.Longs;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.rule.Rule;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The rules of one table that look at the same bits, in a hash table by the values they want. */
final class Subtable {
  private static final int MAX_SOURCES = 8;

  final boolean readsDestination;
  private final int[] words;
  private final long[] masks;
  private final long[] keys;
  private final @Nullable Rule[] slots;

  /** The same rules with their conditions on the sender left out; null if they have none. */
  private final @Nullable Subtable forAnySender;

  /** For each slot, the source addresses that its rules want; null unless those are a known few. */
  private final long[] @Nullable [] sources;

  private int topPriority;

  Subtable(long[] mask, List<Rule> rules) {
    this(mask, rules, false);
  }

  private Subtable(long[] mask, List<Rule> rules, boolean keepsSources) {
    words = IntStream.range(0, mask.length).filter(word -> mask[word] != 0).toArray();
    masks = Arrays.stream(words).mapToLong(word -> mask[word]).toArray();
    readsDestination =
        Arrays.stream(words).anyMatch(word -> (mask[word] & Layout.DESTINATION[word]) != 0);
    slots = new Rule[Integer.highestOneBit(3 * rules.size())];
    keys = new long[slots.length * words.length];
    sources = new long[keepsSources ? slots.length : 0][];
    long[] values = new long[Layout.WORDS];
    for (Rule rule : rules) {
      rule.match().terms().forEach(term -> Layout.put(values, term.field(), term.value()));
      add(values, rule);
    }
    long[] narrower = new long[mask.length];
    Arrays.setAll(narrower, word -> mask[word] & ~Layout.SENDER[word]);
    forAnySender = Arrays.equals(mask, narrower) ? null : new Subtable(narrower, rules, true);
  }

  private void add(long[] values, Rule rule) {
    int slot = slot(values);
    Rule present = slots[slot];
    if (sources.length > 0) {
      long[] known = present == null ? new long[0] : sources[slot];
      OptionalLong source = rule.match().exact(Field.ETH_SRC);
      sources[slot] =
          known == null || known.length == MAX_SOURCES || source.isEmpty()
              ? null
              : Longs.concat(known, new long[] {source.getAsLong()});
    }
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
  int senderPriority(long[] packet, Surroundings surroundings) {
    if (forAnySender == null) {
      return -1;
    }
    int slot = forAnySender.slot(packet);
    Rule rule = forAnySender.slots[slot];
    return rule != null && includesHost(forAnySender.sources[slot], surroundings)
        ? rule.priority()
        : -1;
  }

  /** Rules for a controller's own probes, which every packet meets, single out no host. */
  private static boolean includesHost(long @Nullable [] addresses, Surroundings surroundings) {
    if (addresses == null) {
      return true;
    }
    for (long address : addresses) {
      if (surroundings.isHost(address)) {
        return true;
      }
    }
    return false;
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
