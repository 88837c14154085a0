package dev.holdfast.apps.spray;

import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Numbers one switch's sets of equally good ports. A number comes from a hash, so a set keeps it
 * through failures and restarts. Those from 1 to 127 fit in a tag; any other set is not sprayed.
 */
final class PortSets {
  /** The number in the tag of a packet that has no choice left to make. */
  static final int NO_CHOICE = 0;

  static final int TAGGED_NUMBERS = 128;
  static final int MAX_SPRAYED_PORTS = 32;

  private static final int UNTAGGED_NUMBERS = 1 << 20;

  private final Map<List<Integer>, Integer> numbers = new LinkedHashMap<>();
  private final Set<Integer> taken = new HashSet<>();

  /** Returns the set's number, giving it one if it is new. */
  int number(List<Integer> ports) {
    return numbers.computeIfAbsent(ports, this::allocate);
  }

  /** Returns the sets that tags can name, by number. */
  Map<Integer, List<Integer>> tagged() {
    Map<Integer, List<Integer>> tagged = new TreeMap<>();
    numbers.forEach(
        (ports, number) -> {
          if (number < TAGGED_NUMBERS) {
            tagged.put(number, ports);
          }
        });
    return tagged;
  }

  private int allocate(List<Integer> ports) {
    Hasher hasher = Hashing.murmur3_32_fixed().newHasher();
    ports.forEach(hasher::putInt);
    int hash = hasher.hash().asInt();
    boolean fits = ports.size() <= MAX_SPRAYED_PORTS && taken.size() < TAGGED_NUMBERS - 1;
    int first = fits ? NO_CHOICE + 1 : TAGGED_NUMBERS;
    int count = fits ? TAGGED_NUMBERS - first : UNTAGGED_NUMBERS;
    while (!taken.add(first + Math.floorMod(hash, count))) {
      hash++;
    }
    return first + Math.floorMod(hash, count);
  }
}
