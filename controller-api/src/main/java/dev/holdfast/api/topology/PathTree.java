package dev.holdfast.api.topology;

import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Shortest paths from every switch to one root.
 *
 * <p>Among equally short next hops a switch takes the one with the highest hash of root, switch and
 * port. That spreads roots over parallel paths, depends on no history, and changes a choice only
 * when the chosen hop goes or a better one comes.
 */
public final class PathTree {
  private final Topology topology;
  private final DatapathId root;
  private final int[] hops;

  /** Filled in on demand, since most paths are never asked for. Threads that race agree. */
  private final @Nullable Link[] chosen;

  PathTree(Topology topology, DatapathId root) {
    this.topology = topology;
    this.root = root;
    hops = new int[topology.switches().size()];
    chosen = new Link[hops.length];
    Arrays.fill(hops, -1);
    int start = topology.indexOf(root);
    if (start >= 0) {
      topology.search(start, hops);
    }
  }

  private @Nullable Link hopFrom(int index) {
    Link hop = chosen[index];
    if (hop == null && hops[index] > 0) {
      hop = chooseHop(index);
      chosen[index] = hop;
    }
    return hop;
  }

  private @Nullable Link chooseHop(int index) {
    int[] neighbours = topology.neighbours(index);
    Link best = null;
    long bestRank = 0;
    for (int i = 0; i < neighbours.length; i++) {
      if (hops[neighbours[i]] == hops[index] - 1) {
        Link candidate = topology.link(index, i);
        long rank = rank(candidate);
        if (best == null || rank > bestRank) {
          best = candidate;
          bestRank = rank;
        }
      }
    }
    return best;
  }

  private long rank(Link link) {
    return mix(mix(mix(root.value()) + link.from().switchId().value()) + link.from().number());
  }

  private static long mix(long value) {
    long product = (value ^ value >>> 31) * 0x9e3779b97f4a7c15L;
    return product ^ product >>> 29;
  }

  public DatapathId root() {
    return root;
  }

  /** Returns the number of links between the switch and the root, or -1 if there is no path. */
  public int hops(DatapathId from) {
    int index = topology.indexOf(from);
    return index < 0 ? -1 : hops[index];
  }

  /** Returns the first link toward the root; empty at the root and where there is no path. */
  public Optional<Link> next(DatapathId from) {
    int index = topology.indexOf(from);
    return index < 0 ? Optional.empty() : Optional.ofNullable(hopFrom(index));
  }

  /** Returns the links to the root in order; empty at the root and where there is no path. */
  public List<Link> path(DatapathId from) {
    List<Link> path = new ArrayList<>();
    for (Optional<Link> hop = next(from); hop.isPresent(); hop = next(hop.get().to().switchId())) {
      path.add(hop.get());
    }
    return path;
  }

  /** Trees are equal when they hold the same paths, whatever else their topologies hold. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PathTree that
        && root.equals(that.root)
        && Arrays.equals(hops, that.hops)
        && IntStream.range(0, hops.length)
            .allMatch(index -> Objects.equals(hopFrom(index), that.hopFrom(index)));
  }

  @Override
  public int hashCode() {
    return Objects.hash(root, Arrays.hashCode(hops));
  }
}
