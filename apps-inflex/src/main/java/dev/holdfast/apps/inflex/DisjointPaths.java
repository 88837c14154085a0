package dev.holdfast.apps.inflex;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Paths between two switches that share as little as the topology allows.
 *
 * <p>They are found together, as a flow of least cost in which each further use of a link or switch
 * costs more than the last. Taking them one by one would miss sets that exist, and the usual
 * algorithms for disjoint paths give up where a single link has to be shared.
 */
final class DisjointPaths {
  // Each of these outweighs a whole path's worth of the one before.
  private static final long HOP = 1L << 8;
  private static final long SHARED_SWITCH = 1L << 16;
  private static final long SHARED_LINK = 1L << 28;

  /** A link, or with no link the way through a switch from its entrance to its exit. */
  private static final class Arc {
    final Node from;
    final Node to;
    final @Nullable Link link;
    final long length;
    int uses;

    Arc(Node from, Node to, @Nullable Link link, long length) {
      this.from = from;
      this.to = to;
      this.link = link;
      this.length = length;
      from.arcs.add(this);
      to.arcs.add(this);
    }

    /** Returns what it costs a path to join {@code others} here. */
    long cost(int others) {
      if (link == null || others == 0) {
        return length + others * SHARED_SWITCH;
      }
      return length + (SHARED_LINK << 8 * Math.min(others - 1, 2)) * Math.max(1, others - 2);
    }
  }

  private static final class Node {
    final List<Arc> arcs = new ArrayList<>();
    long distance;
    boolean queued;
    @Nullable Arc reachedBy;
  }

  private final List<Node> nodes = new ArrayList<>();
  private final Node start;
  private final Node end;

  private DisjointPaths(Topology topology, DatapathId from, PathTree tree) {
    Map<DatapathId, Arc> crossings = new HashMap<>();
    for (Switch each : topology.switches()) {
      Arc crossing = new Arc(new Node(), new Node(), null, 0);
      crossings.put(each.id(), crossing);
      Collections.addAll(nodes, crossing.from, crossing.to);
    }
    for (Link link : topology.links()) {
      // Where it makes no difference, follow the tree: those hops need no rule of their own.
      boolean onTree = tree.next(link.from().switchId()).equals(Optional.of(link));
      var unused =
          new Arc(
              requireNonNull(crossings.get(link.from().switchId())).to,
              requireNonNull(crossings.get(link.to().switchId())).from,
              link,
              onTree ? HOP - 1 : HOP);
    }
    start = requireNonNull(crossings.get(from)).to;
    end = requireNonNull(crossings.get(tree.root())).from;
  }

  /** Returns up to {@code count} different paths to the tree's root, the shortest first. */
  static List<List<Link>> find(Topology topology, DatapathId from, PathTree tree, int count) {
    if (tree.hops(from) < 0) {
      return List.of();
    }
    if (count == 1 || tree.hops(from) == 0) {
      return List.of(tree.path(from));
    }
    DisjointPaths search = new DisjointPaths(topology, from, tree);
    for (int i = 0; i < count; i++) {
      search.addPath();
    }
    Set<List<Link>> paths = new LinkedHashSet<>();
    for (int i = 0; i < count; i++) {
      paths.add(search.takePath());
    }
    return List.copyOf(paths);
  }

  /** Adds one to the flow. Going backward over an arc moves an earlier path off it. */
  private void addPath() {
    explore(
        (node, arc) -> {
          if (arc.from == node) {
            return OptionalLong.of(arc.cost(arc.uses));
          }
          return arc.uses > 0 ? OptionalLong.of(-arc.cost(arc.uses - 1)) : OptionalLong.empty();
        });
    for (Node node = end; node != start; ) {
      Arc arc = requireNonNull(node.reachedBy);
      arc.uses += arc.to == node ? 1 : -1;
      node = arc.to == node ? arc.from : arc.to;
    }
  }

  /** Takes the shortest path out of the flow. */
  private List<Link> takePath() {
    explore(
        (node, arc) ->
            arc.from == node && arc.uses > 0 ? OptionalLong.of(arc.length) : OptionalLong.empty());
    Deque<Link> path = new ArrayDeque<>();
    for (Node node = end; node != start; ) {
      Arc arc = requireNonNull(node.reachedBy);
      arc.uses--;
      if (arc.link != null) {
        path.addFirst(arc.link);
      }
      node = arc.from;
    }
    return List.copyOf(path);
  }

  /** Bellman-Ford, given the cost of leaving a node by an arc. */
  private void explore(BiFunction<Node, Arc, OptionalLong> costs) {
    nodes.forEach(node -> node.distance = Long.MAX_VALUE);
    start.distance = 0;
    Queue<Node> queue = new ArrayDeque<>(List.of(start));
    while (!queue.isEmpty()) {
      Node node = queue.remove();
      node.queued = false;
      for (Arc arc : node.arcs) {
        Node next = arc.from == node ? arc.to : arc.from;
        OptionalLong cost = costs.apply(node, arc);
        if (cost.isPresent() && node.distance + cost.getAsLong() < next.distance) {
          next.distance = node.distance + cost.getAsLong();
          next.reachedBy = arc;
          if (!next.queued) {
            next.queued = true;
            queue.add(next);
          }
        }
      }
    }
  }
}
