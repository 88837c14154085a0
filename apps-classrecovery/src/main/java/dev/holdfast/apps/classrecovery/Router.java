package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;

/** Chooses routes by the links' costs, and keeps those costs in step with the load. */
final class Router {
  private final ClassRecoverySettings settings;
  private final LinkLoads loads;
  private final PathFinder paths = new PathFinder();

  Router(ClassRecoverySettings settings, Instant now) {
    this.settings = settings;
    loads = new LinkLoads(now);
  }

  void follow(Topology topology) {
    loads.follow(topology);
    paths.follow(topology, this::cost);
  }

  void measure(Function<Link, Long> totalBytes, Instant now) {
    loads.measure(totalBytes, now);
    paths.links().forEach(link -> paths.setCost(link, cost(link)));
  }

  double utilisation(Link link) {
    return loads.utilisation(link);
  }

  double cost(Link link) {
    long step = CostFunction.step(loads.utilisation(link));
    return settings.cost().cost(step, settings.costX(), settings.costY());
  }

  List<Link> missing(List<Link> links) {
    return links.stream().filter(link -> !paths.links().contains(link)).toList();
  }

  Route surviving(Route route) {
    return route.within(paths.links());
  }

  /** Returns the best route that the flow's class allows, keeping a path in use if it can. */
  Route choose(Flow flow, List<Link> kept) {
    if (flow.serviceClass().isProtected()) {
      return paths.pair(flow.ingress(), flow.egress(), kept);
    }
    return kept.isEmpty() ? paths.single(flow.ingress(), flow.egress()) : Route.single(kept);
  }

  /** Returns the best route for a flow that has lost all its paths. */
  Route replace(Flow flow, Route broken) {
    return flow.serviceClass().isProtected()
        ? choose(flow, List.of())
        : paths.replacement(flow.ingress(), flow.egress(), broken.first());
  }

  /** Counts a flow whose rate is not known yet as at least one step of each link's cost. */
  void bookUnmeasured(List<Link> links, double guess, Instant now) {
    links.forEach(link -> book(link, Math.max(guess, loads.oneStep(link)), now));
  }

  /** Counts a flow that comes onto the links, or with a negative rate leaves them. */
  void book(List<Link> links, double bitsPerSecond, Instant now) {
    links.forEach(link -> book(link, bitsPerSecond, now));
  }

  private void book(Link link, double bitsPerSecond, Instant now) {
    if (settings.cost() != CostFunction.FIXED) {
      loads.book(link, bitsPerSecond, now);
      paths.setCost(link, cost(link));
    }
  }
}
