package dev.holdfast.apps.fortify.backups;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Routes a backup through given switches and links, one shortest leg after another, crossing no
 * link twice. The exact problem is NP-hard, so this can miss a path that exists.
 */
final class Waypoints {
  /** Bounds the search, which doubles with each link to include. */
  private static final int MOST_PARTIAL_PATHS = 16;

  /** One way to pass a waypoint: reach a switch, then cross a link or none. */
  record Stop(DatapathId switchId, List<Link> then) {}

  private final FlowNetwork network;

  Waypoints(Topology topology) {
    network = new FlowNetwork(topology, true);
  }

  /**
   * Finds a way round the link that makes one stop from each list. The order holds from whichever
   * of the link's ends gives the shorter path.
   */
  Optional<List<Link>> route(Link link, List<List<Stop>> waypoints, Set<Link> barred) {
    return Stream.concat(
            routes(link, waypoints, barred),
            routes(link.reversed(), waypoints, barred).map(Paths::reversed))
        .filter(path -> !path.isEmpty())
        .min(Comparator.comparingInt(List::size));
  }

  private Stream<List<Link>> routes(Link link, List<List<Stop>> waypoints, Set<Link> barred) {
    List<List<Link>> partial = List.of(List.of());
    List<Stop> end = List.of(new Stop(link.to().switchId(), List.of()));
    for (List<Stop> choices : Iterables.concat(waypoints, List.of(end))) {
      partial =
          partial.stream()
              .flatMap(
                  path ->
                      choices.stream().flatMap(stop -> extend(link, path, stop, barred).stream()))
              .sorted(Comparator.comparingInt(List::size))
              .limit(MOST_PARTIAL_PATHS)
              .toList();
    }
    return partial.stream();
  }

  private Optional<List<Link>> extend(Link link, List<Link> path, Stop stop, Set<Link> barred) {
    Set<Link> used = new HashSet<>(barred);
    for (Link hop : Iterables.concat(path, stop.then())) {
      if (!used.add(hop.undirected())) {
        return Optional.empty();
      }
    }
    DatapathId at = (path.isEmpty() ? link.from() : path.get(path.size() - 1).to()).switchId();
    List<List<Link>> legs =
        at.equals(stop.switchId())
            ? List.of(List.of())
            : network.paths(at, stop.switchId(), 1, used, link);
    return legs.stream()
        .findFirst()
        .map(leg -> ImmutableList.copyOf(Iterables.concat(path, leg, stop.then())));
  }
}
