package dev.holdfast.apps.inflex;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.holdfast.apps.inflex.PlaneSelector.Candidate;
import dev.holdfast.codec.match.Match;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.random.RandomGenerator;

/** The built-in selection rules, and those on the class path. */
final class Selectors {
  static final PlaneSelector WEIGHTED = new Lottery("weighted", Candidate::weight);
  static final PlaneSelector HEALTHY =
      new Lottery("healthy", candidate -> candidate.weight() * candidate.health());

  private record Lottery(String name, ToDoubleFunction<Candidate> tickets)
      implements PlaneSelector {
    @Override
    public Candidate select(Match traffic, List<Candidate> candidates, RandomGenerator random) {
      double left = random.nextDouble() * candidates.stream().mapToDouble(tickets).sum();
      for (Candidate candidate : candidates) {
        left -= tickets.applyAsDouble(candidate);
        if (left < 0) {
          return candidate;
        }
      }
      return Iterables.getLast(candidates);
    }
  }

  private Selectors() {}

  static void checkExists(String name) {
    Set<String> names = all().keySet();
    checkArgument(
        names.contains(name),
        "there is no selector '%s': choose one of %s",
        name,
        String.join(", ", names));
  }

  static PlaneSelector named(String name) {
    return requireNonNull(all().get(name), name);
  }

  private static Map<String, PlaneSelector> all() {
    Map<String, PlaneSelector> byName = new TreeMap<>();
    for (PlaneSelector selector :
        Iterables.concat(List.of(HEALTHY, WEIGHTED), ServiceLoader.load(PlaneSelector.class))) {
      byName.putIfAbsent(selector.name(), selector);
    }
    return byName;
  }
}
