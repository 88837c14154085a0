package dev.holdfast.verifier.pipeline;

import com.google.common.collect.Sets;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;

/** Where each field lies in the array of words that holds a packet's headers, or a mask of them. */
final class Layout {
  private static final int[] WORD = new int[Field.values().length];
  private static final int[] SHIFT = new int[WORD.length];

  static final int WORDS = place();

  /** The fields that say who sent a packet. */
  static final long[] SENDER =
      mask(List.of(Field.ETH_SRC, Field.IPV4_SRC, Field.IPV6_SRC, Field.ARP_SPA, Field.ARP_SHA));

  static final long[] DESTINATION =
      mask(List.of(Field.ETH_DST, Field.IPV4_DST, Field.IPV6_DST, Field.ARP_TPA, Field.ARP_THA));

  /** The fields that exist only inside a switch. */
  static final long[] INTERNAL =
      mask(
          Sets.union(
              EnumSet.range(Field.IN_PORT, Field.METADATA),
              EnumSet.range(Field.TUNNEL_ID, Field.PKT_MARK)));

  private Layout() {}

  /** Puts each field in the first word with room. A 128-bit field takes two, the low one first. */
  private static int place() {
    int[] used = new int[2 * WORD.length];
    int count = 0;
    for (Field field : Field.values()) {
      int word = field.width() > Long.SIZE ? count : 0;
      while (used[word] > 0 && used[word] + field.width() > Long.SIZE) {
        word++;
      }
      WORD[field.ordinal()] = word;
      SHIFT[field.ordinal()] = used[word];
      used[word] += field.width();
      if (field.width() > Long.SIZE) {
        used[++word] = Long.SIZE;
      }
      count = Math.max(count, word + 1);
    }
    return count;
  }

  private static long[] mask(Collection<Field> fields) {
    long[] words = new long[WORDS];
    fields.forEach(field -> put(words, field, field.fullMask()));
    return words;
  }

  static boolean includes(long[] mask, Field field) {
    return low(mask, field) != 0;
  }

  /** Returns a field's lowest 64 bits. */
  static long low(long[] words, Field field) {
    return (words[WORD[field.ordinal()]] >>> SHIFT[field.ordinal()]) & ones(field);
  }

  static Bits get(long[] words, Field field) {
    return new Bits(
        field.width() > Long.SIZE ? words[WORD[field.ordinal()] + 1] : 0, low(words, field));
  }

  static void put(long[] words, Field field, long low) {
    int word = WORD[field.ordinal()];
    int shift = SHIFT[field.ordinal()];
    words[word] = (words[word] & ~(ones(field) << shift)) | ((low & ones(field)) << shift);
  }

  static void put(long[] words, Field field, Bits value) {
    put(words, field, value.low());
    if (field.width() > Long.SIZE) {
      words[WORD[field.ordinal()] + 1] = value.high();
    }
  }

  private static long ones(Field field) {
    return field.width() >= Long.SIZE ? -1 : (1L << field.width()) - 1;
  }
}
