package dev.holdfast.apps.spider;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Finds primary paths and detours in one topology, and remembers them. */
final class PathFinder {
  private static final int OFF_PATH = -1;

  private final Topology topology;
  private final Map<DatapathId, Integer> indexes = new HashMap<>();
  private final Link[][] links;
  private final int[][] neighbours;
  private final Map<DatapathId, PathTree> trees = new HashMap<>();
  private final Map<List<DatapathId>, Paths> found = new HashMap<>();

  PathFinder(Topology topology) {
    this.topology = topology;
    List<Switch> switches = topology.switches();
    switches.forEach(each -> indexes.put(each.id(), indexes.size()));
    links = new Link[switches.size()][];
    neighbours = new int[switches.size()][];
    for (int i = 0; i < links.length; i++) {
      links[i] = topology.linksFrom(switches.get(i).id()).toArray(Link[]::new);
      neighbours[i] = Arrays.stream(links[i]).mapToInt(link -> index(link.to())).toArray();
    }
  }

  /** Returns a shortest path between two connected switches, with its detours. */
  Paths between(DatapathId from, DatapathId to) {
    return found.computeIfAbsent(
        List.of(from, to),
        pair -> protect(trees.computeIfAbsent(to, topology::pathsTo).path(from), List.of()));
  }

  /** Finds a detour for each hop of the path that {@code given} has none for. */
  Paths protect(List<Link> primary, List<Detour> given) {
    int[] places = new int[links.length];
    Arrays.fill(places, OFF_PATH);
    for (int hop = 0; hop < primary.size(); hop++) {
      places[index(primary.get(hop).from())] = hop;
      places[index(primary.get(hop).to())] = hop + 1;
    }
    Paths chosen = new Paths(primary, given);
    List<Detour> detours = new ArrayList<>();
    for (int i = 0; i < Math.min(primary.size(), Tags.MOST_HOPS); i++) {
      int hop = i;
      chosen
          .detour(hop)
          .or(() -> new Search(primary, places, hop, hop + 2).run())
          .or(() -> new Search(primary, places, hop, hop + 1).run())
          .ifPresent(detours::add);
    }
    return new Paths(primary, List.copyOf(detours));
  }

  private int index(PortId port) {
    return requireNonNull(indexes.get(port.switchId()));
  }

  /**
   * A breadth-first search for a detour that rejoins at {@code earliest} or later. It leaves as
   * near to the failure as it can; from there it is shortest, and then rejoins soonest.
   */
  private final class Search {
    private final List<Link> primary;
    private final int[] places;
    private final int hop;
    private final int earliest;
    // Kept from one redirect switch to the next: what led nowhere once will not now.
    private final @Nullable Link[] reachedBy = new Link[links.length];
    private final int[] distances = new int[links.length];
    private final int[] queue = new int[links.length];

    Search(List<Link> primary, int[] places, int hop, int earliest) {
      this.primary = primary;
      this.places = places;
      this.hop = hop;
      this.earliest = earliest;
    }

    Optional<Detour> run() {
      for (int redirect = hop; redirect >= 0 && earliest <= primary.size(); redirect--) {
        Link last = lastLinkFrom(index(primary.get(redirect).from()));
        if (last != null) {
          return Optional.of(new Detour(hop, redirect, places[index(last.to())], pathTo(last)));
        }
      }
      return Optional.empty();
    }

    private @Nullable Link lastLinkFrom(int start) {
      Link best = null;
      int bestLength = Integer.MAX_VALUE;
      int size = 0;
      queue[size++] = start;
      for (int head = 0; head < size && distances[queue[head]] + 1 < bestLength; head++) {
        int at = queue[head];
        for (int i = 0; i < neighbours[at].length; i++) {
          int next = neighbours[at][i];
          int length = distances[at] + 1 + primary.size() - places[next];
          if (places[next] == OFF_PATH && reachedBy[next] == null) {
            reachedBy[next] = links[at][i];
            distances[next] = distances[at] + 1;
            queue[size++] = next;
          } else if (places[next] >= earliest
              && length < bestLength
              && !links[at][i].equals(primary.get(hop))) {
            best = links[at][i];
            bestLength = length;
          }
        }
      }
      return best;
    }

    private List<Link> pathTo(Link last) {
      Deque<Link> path = new ArrayDeque<>();
      for (Link link = last; link != null; link = reachedBy[index(link.from())]) {
        path.addFirst(link);
      }
      return List.copyOf(path);
    }
  }
}
