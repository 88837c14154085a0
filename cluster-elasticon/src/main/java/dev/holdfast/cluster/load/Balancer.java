package dev.holdfast.cluster.load;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.codec.address.DatapathId;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;

/** One round of ElastiCon's load adaptation, Algorithms 1 to 3, as a pure function. */
public final class Balancer {
  /** A pool shrinks only if it leaves this much room, so that noise does not grow it again. */
  private static final double SHRINK_MARGIN = 0.9;

  /**
   * Switches that move together, and their share of their master's utilisation.
   *
   * @param near the members that may have them
   */
  public record Unit(DatapathId first, String master, double load, Set<String> near) {}

  /** What to do: start a member, or move units and then perhaps stop one. */
  public record Decision(Optional<String> start, Map<Unit, String> moves, Optional<String> stop) {
    static final Decision NOTHING = new Decision(Optional.empty(), Map.of(), Optional.empty());
  }

  private final ClusterSettings.Balancing settings;
  private final Map<String, Double> loads = new LinkedHashMap<>();
  private final Map<Unit, String> places = new LinkedHashMap<>();

  private Balancer(
      ClusterSettings.Balancing settings, Collection<String> members, List<Unit> units) {
    this.settings = settings;
    members.stream().sorted().forEach(member -> loads.put(member, 0.0));
    for (Unit unit : units) {
      places.put(unit, unit.master());
      loads.merge(unit.master(), unit.load(), Double::sum);
    }
  }

  /**
   * Algorithm 1: rebalance, and resize only a pool that is balanced already.
   *
   * @param spares the members that may be started and stopped, running or not
   */
  public static Decision decide(
      ClusterSettings.Balancing settings,
      Set<String> running,
      SortedSet<String> spares,
      List<Unit> units) {
    Balancer now = new Balancer(settings, running, units);
    Map<Unit, String> moves = now.rebalance();
    if (!moves.isEmpty()) {
      return new Decision(Optional.empty(), moves, Optional.empty());
    }
    if (Collections.max(now.loads.values()) >= settings.high()) {
      // A spare is started only if it would relieve an overloaded member.
      Optional<String> helper =
          Sets.difference(spares, running).stream()
              .filter(
                  spare ->
                      new Balancer(settings, Sets.union(running, Set.of(spare)), units)
                          .rebalance().keySet().stream()
                              .anyMatch(unit -> now.load(unit.master()) >= settings.high()))
              .findFirst();
      return new Decision(helper, Map.of(), Optional.empty());
    }
    if (now.loads.values().stream().filter(load -> load <= settings.low()).count() >= 2) {
      for (String spare :
          ImmutableList.sortedCopyOf(
              Comparator.comparing(now::load), Sets.intersection(spares, running))) {
        Balancer smaller = new Balancer(settings, running, units);
        if (smaller.evacuate(spare)) {
          return new Decision(Optional.empty(), smaller.rebalance(), Optional.of(spare));
        }
      }
    }
    return Decision.NOTHING;
  }

  /**
   * Algorithm 2: takes the move that most lowers the deviation of utilisations, while one helps.
   */
  private Map<Unit, String> rebalance() {
    while (true) {
      List<String> idlestFirst =
          ImmutableList.sortedCopyOf(Comparator.comparing(this::load), loads.keySet());
      Map.Entry<Unit, String> best = null;
      double bestGain = 0;
      double idlest = idlestFirst.isEmpty() ? 0 : load(idlestFirst.get(0));
      for (Map.Entry<Unit, String> place : places.entrySet()) {
        Unit unit = place.getKey();
        // Most units could not beat the best move so far, even by going to the idlest member.
        if (unit.load() * (load(place.getValue()) - idlest - unit.load()) <= bestGain) {
          continue;
        }
        String target = firstNear(unit, idlestFirst);
        double gap = load(place.getValue()) - load(target);
        // The sum of squared utilisations falls by twice this.
        double gain = unit.load() * (gap - unit.load());
        if (gain > bestGain
            && gap >= settings.tolerance()
            && gap - unit.load() >= settings.tolerance() / 2
            && unit.load() >= settings.tolerance() / 100) {
          best = Map.entry(unit, target);
          bestGain = gain;
        }
      }
      if (best == null) {
        return ImmutableMap.copyOf(
            Maps.filterEntries(places, place -> !place.getKey().master().equals(place.getValue())));
      }
      move(best.getKey(), best.getValue());
    }
  }

  private String firstNear(Unit unit, List<String> members) {
    for (String member : members) {
      if (unit.near().contains(member)) {
        return member;
      }
    }
    return requireNonNull(places.get(unit));
  }

  /** The check of Algorithm 3: whether the others can take the member's units, by first fit. */
  private boolean evacuate(String member) {
    for (Unit unit :
        ImmutableList.sortedCopyOf(
            Comparator.comparing(Unit::load).reversed(),
            Maps.filterValues(places, member::equals).keySet())) {
      Optional<String> home =
          loads.keySet().stream()
              .filter(
                  other ->
                      !other.equals(member)
                          && unit.near().contains(other)
                          && load(other) + unit.load() < SHRINK_MARGIN * settings.high())
              .findFirst();
      if (home.isEmpty()) {
        return false;
      }
      move(unit, home.get());
    }
    loads.remove(member);
    return true;
  }

  private void move(Unit unit, String target) {
    loads.merge(requireNonNull(places.put(unit, target)), -unit.load(), Double::sum);
    loads.merge(target, unit.load(), Double::sum);
  }

  private double load(String member) {
    return requireNonNull(loads.get(member));
  }
}
