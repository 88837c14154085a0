package dev.holdfast.apps.inflex;

import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** The planes' paths and exits on one topology. Paths are worked out when first asked for. */
final class Planes {
  /** A configured route whose egress is up. */
  record Exit(int index, Route route, PortId port) {}

  /**
   * The planes that have a route for a packet.
   *
   * @param destination names what the routes lead to; health is kept apart for each
   * @param weights by plane
   */
  record Choice(String destination, SortedMap<Integer, Integer> weights) {}

  private record Pair(DatapathId from, DatapathId to) {}

  private final Topology topology;
  private final InflexSettings settings;
  private final Set<PortId> external = new HashSet<>();
  private final List<Exit> exits = new ArrayList<>();
  private final Map<DatapathId, PathTree> trees = new ConcurrentHashMap<>();
  private final Map<Pair, List<List<Link>>> paths = new ConcurrentHashMap<>();

  Planes(Topology topology, InflexSettings settings) {
    this.topology = topology;
    this.settings = settings;
    settings.external().forEach(name -> name.find(topology).ifPresent(external::add));
    for (int index = 0; index < settings.routes().size(); index++) {
      Route route = settings.routes().get(index);
      Optional<PortId> egress = route.egress().find(topology);
      egress.ifPresent(external::add);
      if (egress.flatMap(topology::port).filter(Port::facesHosts).isPresent()) {
        exits.add(new Exit(index, route, egress.get()));
      }
    }
  }

  Topology topology() {
    return topology;
  }

  List<Exit> exits() {
    return Collections.unmodifiableList(exits);
  }

  boolean isExternal(PortId port) {
    return external.contains(port);
  }

  /** Returns whether computed planes above 0 are needed toward the host. */
  boolean covers(Host host) {
    return settings.prefixes().isEmpty()
        || isExternal(host.location())
        || host.addresses().stream().anyMatch(settings::covers);
  }

  PathTree tree(DatapathId root) {
    return trees.computeIfAbsent(root, topology::pathsTo);
  }

  /** Returns the path of each computed plane. There are fewer where there are no more ways. */
  List<List<Link>> paths(DatapathId from, DatapathId to) {
    return paths.computeIfAbsent(
        new Pair(from, to),
        pair -> DisjointPaths.find(topology, from, tree(to), settings.planes()));
  }

  /** Returns a route's path, if it has one from there that visits no switch twice. */
  Optional<List<Link>> path(DatapathId from, Exit exit) {
    DatapathId egress = exit.port().switchId();
    if (exit.route().via().isEmpty() || from.equals(egress)) {
      List<List<Link>> computed = paths(from, egress);
      return computed.isEmpty()
          ? Optional.empty()
          : Optional.of(computed.get(exit.route().plane() % computed.size()));
    }
    List<DatapathId> stops = new ArrayList<>();
    for (SwitchName name : exit.route().via()) {
      Optional<Switch> stop = name.find(topology);
      if (stop.isEmpty()) {
        return Optional.empty();
      }
      stops.add(stop.get().id());
    }
    stops.add(egress);
    return through(from, stops.subList(stops.indexOf(from) + 1, stops.size()));
  }

  private Optional<List<Link>> through(DatapathId from, List<DatapathId> stops) {
    Set<DatapathId> closed = new HashSet<>(stops);
    List<Link> path = new ArrayList<>();
    DatapathId at = from;
    for (DatapathId stop : stops) {
      closed.removeAll(List.of(at, stop));
      List<Link> shut = closed.stream().flatMap(id -> topology.linksFrom(id).stream()).toList();
      PathTree leg = topology.without(shut).pathsTo(stop);
      if (leg.hops(at) < 0) {
        return Optional.empty();
      }
      for (Link link : leg.path(at)) {
        path.add(link);
        closed.add(link.from().switchId());
      }
      at = stop;
    }
    return Optional.of(path);
  }

  /**
   * Looks a packet up as the rules of {@link PlaneRules} do.
   *
   * @param addressee the host that has the packet's destination MAC address
   */
  Choice choice(DatapathId from, Optional<Host> addressee, IpAddress destination) {
    boolean leavesDomain = addressee.map(host -> isExternal(host.location())).orElse(true);
    List<Exit> matching =
        exits.stream()
            .filter(exit -> leavesDomain && exit.route().prefix().contains(destination))
            .sorted(Comparator.comparingInt(exit -> exit.route().prefix().length()))
            .toList();
    SortedMap<Integer, Integer> weights = new TreeMap<>();
    Optional<DatapathId> last =
        addressee.map(host -> host.location().switchId()).filter(to -> topology.connects(from, to));
    last.ifPresent(to -> weights.put(0, 1));
    if (matching.isEmpty()) {
      int count =
          settings.covers(destination) ? last.map(to -> paths(from, to).size()).orElse(0) : 0;
      IntStream.range(0, count).forEach(plane -> weights.put(plane, 1));
      return new Choice(last.map(topology::name).orElse(""), weights);
    }
    for (Exit exit : matching) {
      if (path(from, exit).isPresent()) {
        weights.put(exit.route().plane(), exit.route().weight());
      } else {
        weights.remove(exit.route().plane());
      }
    }
    return new Choice(matching.get(matching.size() - 1).route().prefix().toString(), weights);
  }
}
