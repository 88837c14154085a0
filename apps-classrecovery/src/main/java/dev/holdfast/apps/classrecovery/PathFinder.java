package dev.holdfast.apps.classrecovery;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.Sets;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import org.jgrapht.Graph;
import org.jgrapht.GraphPath;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.alg.shortestpath.SuurballeKDisjointShortestPaths;
import org.jgrapht.graph.AsWeightedGraph;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.MaskSubgraph;
import org.jgrapht.graph.SimpleDirectedWeightedGraph;
import org.jspecify.annotations.Nullable;

/** Finds the cheapest paths, and remembers them until a link or a cost changes. */
final class PathFinder {
  private record Single(Ends ends, List<Link> favoured) {}

  private record Pair(Ends ends, List<Link> kept) {}

  /**
   * Each link is a vertex between its switches, since Suurballe's algorithm takes no parallel
   * edges.
   */
  private final Graph<Object, DefaultWeightedEdge> graph =
      new SimpleDirectedWeightedGraph<>(DefaultWeightedEdge.class);

  private final Map<Link, DefaultWeightedEdge> pricedEdges = new HashMap<>();
  private final Map<Single, Route> singles = new HashMap<>();
  private final Map<Pair, Route> pairs = new HashMap<>();
  private Topology topology = Topology.EMPTY;

  /** Changes only what differs, since a repair is waiting. */
  void follow(Topology changed, ToDoubleFunction<Link> costs) {
    Set<Object> vertices = new HashSet<>(changed.links());
    changed.switches().forEach(each -> vertices.add(each.id()));
    for (Object gone : Sets.difference(graph.vertexSet(), vertices).immutableCopy()) {
      graph.removeVertex(gone);
    }
    pricedEdges.keySet().retainAll(vertices);
    changed.switches().forEach(each -> graph.addVertex(each.id()));
    for (Link link : changed.links()) {
      if (graph.addVertex(link)) {
        pricedEdges.put(link, graph.addEdge(link.from().switchId(), link));
        graph.setEdgeWeight(graph.addEdge(link, link.to().switchId()), 0);
        setCost(link, costs.applyAsDouble(link));
      }
    }
    topology = changed;
    forgetAnswers();
  }

  Set<Link> links() {
    return pricedEdges.keySet();
  }

  void setCost(Link link, double cost) {
    // Whole numbers add up exactly. Rounding errors would make Suurballe's reduced costs negative.
    double weight = Math.rint(cost * 100);
    DefaultWeightedEdge edge = pricedEdges.get(link);
    if (edge != null && graph.getEdgeWeight(edge) != weight) {
      graph.setEdgeWeight(edge, weight);
      forgetAnswers();
    }
  }

  /** Returns the cheapest path, or no route. */
  Route single(DatapathId from, DatapathId to) {
    return replacement(from, to, List.of());
  }

  /**
   * Of the cheapest paths, returns one that shares most with a broken one, and so needs fewest new
   * rules.
   */
  Route replacement(DatapathId from, DatapathId to, List<Link> broken) {
    return singles.computeIfAbsent(
        new Single(new Ends(from, to), broken), unanswered -> searchSingle(from, to, broken));
  }

  /**
   * Returns two link-disjoint paths, or one where there is no such pair, or no route.
   *
   * @param kept a path in use, which stays the working path unless it blocks every pair; or empty
   */
  Route pair(DatapathId from, DatapathId to, List<Link> kept) {
    return pairs.computeIfAbsent(
        new Pair(new Ends(from, to), kept), unanswered -> searchPair(from, to, kept));
  }

  private void forgetAnswers() {
    singles.clear();
    pairs.clear();
  }

  private boolean hasPath(DatapathId from, DatapathId to) {
    return !from.equals(to) && topology.connects(from, to);
  }

  private Route searchSingle(DatapathId from, DatapathId to, List<Link> favoured) {
    return hasPath(from, to)
        ? Route.single(linksOf(DijkstraShortestPath.findPathBetween(favouring(favoured), from, to)))
        : Route.NONE;
  }

  private Route searchPair(DatapathId from, DatapathId to, List<Link> kept) {
    if (!hasPath(from, to)) {
      return Route.NONE;
    }
    if (!kept.isEmpty()) {
      List<Link> partner = linksOf(DijkstraShortestPath.findPathBetween(without(kept), from, to));
      if (!partner.isEmpty()) {
        return new Route(kept, partner);
      }
    }
    List<GraphPath<Object, DefaultWeightedEdge>> paths =
        new SuurballeKDisjointShortestPaths<>(graph).getPaths(from, to, 2);
    if (paths.size() == 2) {
      return new Route(linksOf(paths.get(0)), linksOf(paths.get(1)));
    }
    return Route.single(kept.isEmpty() ? linksOf(paths.get(0)) : kept);
  }

  /** Weights are whole numbers, so a discount of less than 1 in all only breaks ties. */
  private Graph<Object, DefaultWeightedEdge> favouring(List<Link> path) {
    Map<DefaultWeightedEdge, Double> discounted = new HashMap<>();
    for (Link link : path) {
      DefaultWeightedEdge edge = pricedEdges.get(link);
      if (edge != null) {
        discounted.put(edge, Math.max(0, graph.getEdgeWeight(edge) - 0.5 / path.size()));
      }
    }
    return discounted.isEmpty() ? graph : new AsWeightedGraph<>(graph, discounted, false);
  }

  private Graph<Object, DefaultWeightedEdge> without(List<Link> path) {
    Set<Object> masked = new HashSet<>(path);
    path.forEach(link -> masked.add(link.reversed()));
    return new MaskSubgraph<>(graph, masked::contains, edge -> false);
  }

  private static List<Link> linksOf(@Nullable GraphPath<Object, DefaultWeightedEdge> path) {
    return path == null
        ? List.of()
        : ImmutableList.copyOf(Iterables.filter(path.getVertexList(), Link.class));
  }
}
