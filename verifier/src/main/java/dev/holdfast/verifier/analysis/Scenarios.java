package dev.holdfast.verifier.analysis;

import com.google.common.math.BigIntegerMath;
import com.google.common.primitives.Ints;
import dev.holdfast.verifier.walk.Names;
import dev.holdfast.verifier.walk.NetworkModel;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * The combinations of failed parts to try, smallest first. The first is the one in which nothing
 * fails but what the question gives.
 *
 * @param possible how many there are without sampling
 */
record Scenarios(List<int[]> all, BigInteger possible) {
  static Scenarios of(NetworkModel model, Question question) {
    int[] given =
        question.failed().stream().mapToInt(name -> Names.part(model, name)).distinct().toArray();
    int links = model.links().size();
    int[] parts =
        IntStream.range(
                question.parts() == Question.Parts.SWITCHES ? links : 0,
                question.parts() == Question.Parts.LINKS ? links : links + model.switches().size())
            .filter(part -> !Ints.contains(given, part))
            .toArray();
    int most = Math.min(question.failures(), parts.length);
    SplittableRandom random = new SplittableRandom(question.seed());
    List<int[]> all = new ArrayList<>();
    Consumer<int[]> add =
        picks -> all.add(Ints.concat(given, Arrays.stream(picks).map(i -> parts[i]).toArray()));
    BigInteger possible = BigInteger.ZERO;
    for (int size = 0; size <= most; size++) {
      BigInteger count = BigIntegerMath.binomial(parts.length, size);
      possible = possible.add(count);
      int room = question.limit() - all.size();
      // A size is tried in full if the smaller ones were; the rest share the room that is left.
      boolean fits = possible.compareTo(BigInteger.valueOf(question.limit())) <= 0;
      int share = (room + most - size) / (most - size + 1);
      if (fits || count.compareTo(BigInteger.valueOf(share)) <= 0) {
        enumerate(parts.length, size, add);
      } else {
        sample(parts.length, size, share, random, add);
      }
    }
    return new Scenarios(all, possible);
  }

  private static void enumerate(int count, int size, Consumer<int[]> add) {
    int[] picks = IntStream.range(0, size).toArray();
    while (true) {
      add.accept(picks);
      int moving = size - 1;
      while (moving >= 0 && picks[moving] == count - size + moving) {
        moving--;
      }
      if (moving < 0) {
        return;
      }
      picks[moving]++;
      for (int i = moving + 1; i < size; i++) {
        picks[i] = picks[i - 1] + 1;
      }
    }
  }

  private static void sample(
      int count, int size, int wanted, SplittableRandom random, Consumer<int[]> add) {
    Set<List<Integer>> drawn = new HashSet<>();
    while (drawn.size() < wanted) {
      int[] picks = random.ints(0, count).distinct().limit(size).sorted().toArray();
      if (drawn.add(Ints.asList(picks))) {
        add.accept(picks);
      }
    }
  }

  boolean isSample() {
    return possible.compareTo(BigInteger.valueOf(all.size())) > 0;
  }
}
