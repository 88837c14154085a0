package dev.holdfast.apps.fortify.backups;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;

/**
 * Finds disjoint paths as a flow of least cost, by successive shortest paths.
 *
 * <p>JGraphT's Suurballe copies the graph for each pair of switches, which takes seconds on a large
 * fat tree. This builds its arrays once, and stops each search at the target.
 *
 * <p>A link costs one hop plus a trifle, hashed from it and from the link being protected. So
 * detours spread over equal paths, and the best answer is unique: it does not change when a link
 * that it does not use goes.
 */
final class FlowNetwork {
  private static final long HOP = 1L << 30;
  private static final int TRIFLE_BITS = 20;
  private static final int NODE_BITS = 18;
  private static final long UNREACHED = Long.MAX_VALUE;

  private final List<Link> links;
  private final Map<Link, Integer> arcOfLink = new HashMap<>();
  private final Map<DatapathId, Integer> entrances = new HashMap<>();

  /** A switch that paths may not share is two nodes, an entrance and an exit, and one arc. */
  private final int exitOffset;

  /** Arc 2i is link i, or past the links a switch. Arc 2i + 1 takes back what 2i carries. */
  private final int[] heads;

  private final int[][] arcsFrom;
  private final long[] hashes;
  private final boolean[] open;
  private final long[] potential;
  private final long[] distance;
  private final int[] reachedBy;
  private long salt;

  FlowNetwork(Topology topology, boolean sharesSwitches) {
    links = topology.links();
    topology.switches().forEach(each -> entrances.put(each.id(), entrances.size()));
    exitOffset = sharesSwitches ? 0 : entrances.size();
    int nodes = entrances.size() + exitOffset;
    checkArgument(nodes < 1 << NODE_BITS, "%s switches are too many", entrances.size());
    heads = new int[2 * (links.size() + exitOffset)];
    hashes = links.stream().mapToLong(FlowNetwork::hash).toArray();
    int arc = 0;
    for (Link link : links) {
      arcOfLink.put(link, arc);
      heads[arc++] = entrance(link.to().switchId());
      heads[arc++] = entrance(link.from().switchId()) + exitOffset;
    }
    for (int node = 0; node < exitOffset; node++) {
      heads[arc++] = node + exitOffset;
      heads[arc++] = node;
    }
    arcsFrom = groupByTail(nodes);
    open = new boolean[heads.length];
    potential = new long[nodes];
    distance = new long[nodes];
    reachedBy = new int[nodes];
  }

  /** Returns up to {@code count} disjoint paths, shortest first, that cross no barred link. */
  List<List<Link>> paths(
      DatapathId from, DatapathId to, int count, Collection<Link> barred, Link protectedLink) {
    if (from.equals(to)) {
      return List.of();
    }
    reset(barred, protectedLink);
    int source = entrance(from) + exitOffset;
    int sink = entrance(to);
    int found = 0;
    while (found < count && search(source, sink)) {
      for (int node = 0; node < potential.length; node++) {
        potential[node] += Math.min(distance[node], distance[sink]);
      }
      for (int node = sink; node != source; node = heads[reachedBy[node] ^ 1]) {
        open[reachedBy[node]] = false;
        open[reachedBy[node] ^ 1] = true;
      }
      found++;
    }
    return splitFlow(source, sink);
  }

  private void reset(Collection<Link> barred, Link protectedLink) {
    salt = hash(protectedLink);
    Arrays.fill(potential, 0);
    for (int arc = 0; arc < open.length; arc += 2) {
      open[arc] = true;
      open[arc + 1] = false;
    }
    for (Link link : barred) {
      Integer forth = arcOfLink.get(link);
      if (forth != null) {
        open[forth] = false;
        open[requireNonNull(arcOfLink.get(link.reversed()))] = false;
      }
    }
  }

  /**
   * Opens just the arcs that carry flow, and takes the shortest path from them while one is left.
   */
  private List<List<Link>> splitFlow(int source, int sink) {
    Arrays.fill(potential, 0);
    for (int arc = 0; arc < open.length; arc += 2) {
      open[arc] = open[arc + 1];
      open[arc + 1] = false;
    }
    List<List<Link>> paths = new ArrayList<>();
    while (search(source, sink)) {
      List<Link> path = new ArrayList<>();
      for (int node = sink; node != source; node = heads[reachedBy[node] ^ 1]) {
        open[reachedBy[node]] = false;
        if (reachedBy[node] / 2 < links.size()) {
          path.add(links.get(reachedBy[node] / 2));
        }
      }
      paths.add(List.copyOf(Lists.reverse(path)));
    }
    return paths;
  }

  /** Dijkstra's search over the open arcs, whose costs the potentials keep from being negative. */
  private boolean search(int source, int sink) {
    Arrays.fill(distance, UNREACHED);
    distance[source] = 0;
    PriorityQueue<Long> queue = new PriorityQueue<>();
    queue.add((long) source);
    while (!queue.isEmpty()) {
      long entry = queue.remove();
      int node = (int) (entry & ((1 << NODE_BITS) - 1));
      if (node == sink) {
        return true;
      }
      if (entry >>> NODE_BITS > distance[node]) {
        continue;
      }
      for (int arc : arcsFrom[node]) {
        if (open[arc]) {
          int next = heads[arc];
          long through = distance[node] + cost(arc) + potential[node] - potential[next];
          if (through < distance[next] && through < distance[sink]) {
            distance[next] = through;
            reachedBy[next] = arc;
            queue.add(through << NODE_BITS | next);
          }
        }
      }
    }
    return false;
  }

  private long cost(int arc) {
    if (arc / 2 >= hashes.length) {
      return 0;
    }
    long cost = HOP + (mix(hashes[arc / 2] ^ salt) >>> (Long.SIZE - TRIFLE_BITS));
    return arc % 2 == 0 ? cost : -cost;
  }

  private int[][] groupByTail(int nodes) {
    int[] counts = new int[nodes];
    for (int tail : heads) {
      counts[tail]++;
    }
    int[][] grouped = new int[nodes][];
    Arrays.setAll(grouped, node -> new int[counts[node]]);
    for (int arc = 0; arc < heads.length; arc++) {
      int tail = heads[arc ^ 1];
      grouped[tail][--counts[tail]] = arc;
    }
    return grouped;
  }

  private int entrance(DatapathId id) {
    return requireNonNull(entrances.get(id), "the topology lacks the switch");
  }

  private static long hash(Link link) {
    PortId end = link.undirected().from();
    return mix(mix(end.switchId().value()) + end.number());
  }

  private static long mix(long value) {
    long product = (value ^ (value >>> 32)) * 0xd6e8feb86659fd93L;
    return product ^ (product >>> 32);
  }
}
