package dev.holdfast.apps.spider;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.Iterables;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Checks the paths that a user wrote, and turns them into links. */
final class GivenPaths {
  private final Topology topology;
  private final Map<SwitchName, Switch> switches = new HashMap<>();

  GivenPaths(Topology topology) {
    this.topology = topology;
  }

  /** Checks that no path visits a switch twice, and that each detour leaves and rejoins. */
  static <T> void checkShape(List<T> primary, List<List<T>> detours) {
    checkArgument(
        Set.copyOf(primary).size() == primary.size(),
        "the primary path %s visits a switch twice",
        primary);
    for (List<T> detour : detours) {
      checkArgument(detour.size() >= 2, "the detour %s needs at least two switches", detour);
      checkArgument(
          Set.copyOf(detour).size() == detour.size(),
          "the detour %s visits a switch twice",
          detour);
      int redirect = primary.indexOf(detour.get(0));
      checkArgument(
          redirect >= 0 && primary.indexOf(Iterables.getLast(detour)) > redirect,
          "the detour %s must start on the primary path and end further along it",
          detour);
      for (T inner : detour.subList(1, detour.size() - 1)) {
        checkArgument(
            !primary.contains(inner),
            "the detour %s meets the primary path at %s: end it there",
            detour,
            inner);
      }
    }
  }

  /**
   * Returns the demand's primary path, and the best of its detours for each hop that one covers.
   *
   * @throws IllegalArgumentException if the topology does not have these paths
   */
  Paths resolve(Demand demand, Host source, Host destination) {
    List<String> primary = names(demand.primary());
    List<List<String>> detours = demand.detours().stream().map(detour -> names(detour)).toList();
    checkShape(primary, detours); // Again, since a switch has two names.
    checkEnd("start", demand.primary().get(0), source);
    checkEnd("end", demand.primary().get(primary.size() - 1), destination);
    List<Link> links = links(demand.primary(), List.of());

    List<Detour> candidates = new ArrayList<>();
    for (int i = 0; i < detours.size(); i++) {
      int redirect = primary.indexOf(detours.get(i).get(0));
      int rejoin = primary.indexOf(Iterables.getLast(detours.get(i)));
      List<Link> way = links(demand.detours().get(i), links);
      for (int hop = redirect; hop < rejoin; hop++) {
        candidates.add(new Detour(hop, redirect, rejoin, way));
      }
    }
    candidates.sort(
        Comparator.comparingInt(Detour::hop)
            .thenComparing(detour -> !detour.avoidsSwitch())
            .thenComparingInt(detour -> -detour.redirect()));
    Set<Integer> covered = new HashSet<>();
    candidates.removeIf(detour -> !covered.add(detour.hop()));
    return new Paths(links, candidates);
  }

  private void checkEnd(String end, SwitchName given, Host host) {
    DatapathId expected = host.location().switchId();
    checkArgument(
        find(given).id().equals(expected),
        "the primary path must %s at the host's switch, %s, and not at %s",
        end,
        topology.name(expected),
        given);
  }

  private List<String> names(List<SwitchName> path) {
    return path.stream().map(name -> find(name).name()).toList();
  }

  private Switch find(SwitchName name) {
    return switches.computeIfAbsent(
        name,
        key ->
            key.find(topology)
                .orElseThrow(() -> new IllegalArgumentException("there is no switch " + name)));
  }

  private List<Link> links(List<SwitchName> path, List<Link> taken) {
    List<Link> links = new ArrayList<>();
    for (int i = 1; i < path.size(); i++) {
      DatapathId next = find(path.get(i)).id();
      List<Link> parallel =
          topology.linksFrom(find(path.get(i - 1)).id()).stream()
              .filter(link -> link.to().switchId().equals(next))
              .toList();
      Optional<Link> free = parallel.stream().filter(link -> !taken.contains(link)).findFirst();
      checkArgument(
          free.isPresent(),
          "there is no %slink between %s and %s",
          parallel.isEmpty() ? "" : "second ",
          path.get(i - 1),
          path.get(i));
      links.add(free.get());
    }
    return List.copyOf(links);
  }
}
