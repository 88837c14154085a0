package dev.holdfast.apps.spider;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.MacAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Gives each demand a primary path and its detours. */
final class Planner {
  /** All pairs of this many hosts are some 40,000 demands, and millions of rules. */
  static final int MOST_HOSTS = 200;

  private final Network known;
  private final Topology working;
  private final Set<Link> workingLinks;
  private final Set<Link> unnoticed;
  private final GivenPaths givenPaths;
  private final PathFinder planned;
  private final PathFinder repaired;
  private final Map<List<MacAddress>, Route> routes = new LinkedHashMap<>();
  private final List<String> problems = new ArrayList<>();
  private int replanned;

  private Planner(Network known, Topology working, Set<Link> unnoticed) {
    this.unnoticed = unnoticed;
    this.known = known;
    this.working = working;
    workingLinks = new HashSet<>(working.links());
    givenPaths = new GivenPaths(known.topology());
    planned = new PathFinder(known.topology());
    repaired = new PathFinder(working);
  }

  /** Plans for a network in which nothing is broken. */
  static Plan plan(List<Demand> demands, Network network) {
    return plan(demands, network, network.topology(), Set.of());
  }

  /**
   * Plans on {@code known}, the network as it is with nothing broken. What is missing from {@code
   * working} changes only the routes whose own detours cannot get round it.
   *
   * @param unnoticed the missing links that the switches take to be working
   */
  static Plan plan(List<Demand> demands, Network known, Topology working, Set<Link> unnoticed) {
    Planner planner = new Planner(known, working, unnoticed);
    if (demands.isEmpty()) {
      planner.addAllPairs();
    }
    demands.forEach(demand -> planner.addListed(demand, false));
    demands.forEach(demand -> planner.addListed(demand.reversed(), true));
    return new Plan(
        known.topology().switches().stream().map(Switch::id).toList(),
        known.topology().links(),
        List.copyOf(planner.routes.values()),
        demands.isEmpty() && known.hosts().size() <= MOST_HOSTS,
        planner.replanned,
        List.copyOf(planner.problems));
  }

  private void addAllPairs() {
    List<Host> hosts = known.hosts();
    if (hosts.size() > MOST_HOSTS) {
      problems.add(
          "%d hosts are too many to protect every pair, so only the %d with the lowest MAC addresses are: list the demands"
              .formatted(hosts.size(), MOST_HOSTS));
      hosts = hosts.subList(0, MOST_HOSTS);
    }
    for (Host source : hosts) {
      for (Host destination : hosts) {
        if (!source.equals(destination) && connects(known.topology(), source, destination)) {
          add(source, destination, shortest(planned, source, destination));
        }
      }
    }
  }

  /** An implied demand is the way back of a listed one, whose problems it would only repeat. */
  private void addListed(Demand demand, boolean implied) {
    Consumer<String> complain =
        problem -> {
          if (!implied) {
            problems.add("demand " + demand + ": " + problem);
          }
        };
    Host source = demand.from().find(known).orElse(null);
    Host destination = demand.to().find(known).orElse(null);
    if (source == null || destination == null) {
      complain.accept("no host is known as " + (source == null ? demand.from() : demand.to()));
    } else if (source.equals(destination)) {
      complain.accept("both addresses belong to one host");
    } else if (routes.containsKey(List.of(source.mac(), destination.mac()))) {
      complain.accept("an earlier demand names the same hosts");
    } else if (!connects(known.topology(), source, destination)) {
      complain.accept("no path joins the hosts");
    } else {
      add(source, destination, chosen(demand, source, destination, complain));
    }
  }

  private Paths chosen(Demand demand, Host source, Host destination, Consumer<String> complain) {
    if (!demand.primary().isEmpty()) {
      try {
        Paths given = givenPaths.resolve(demand, source, destination);
        return planned.protect(given.primary(), given.detours());
      } catch (IllegalArgumentException e) {
        complain.accept(String.valueOf(e.getMessage()));
      }
    }
    return shortest(planned, source, destination);
  }

  private void add(Host source, Host destination, Paths paths) {
    boolean copes =
        paths.deliversOver(workingLinks) && Collections.disjoint(unnoticed, paths.primary());
    if (!copes && connects(working, source, destination)) {
      replanned++;
      paths = shortest(repaired, source, destination);
    }
    routes.put(List.of(source.mac(), destination.mac()), new Route(source, destination, paths));
  }

  private static Paths shortest(PathFinder finder, Host source, Host destination) {
    return finder.between(source.location().switchId(), destination.location().switchId());
  }

  private static boolean connects(Topology topology, Host source, Host destination) {
    return topology.connects(source.location().switchId(), destination.location().switchId());
  }
}
