package dev.holdfast.apps.inflex;

import com.google.common.collect.Sets;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Keeps the standing rules in step with the network, planning again only what has changed. */
final class Fabric {
  /** One plane's way between two switches, as operators see it. */
  record Way(String from, String to, int plane, List<String> links) {}

  private static final int MAX_REPORTED_WAYS = 4096;

  private final AppContext context;
  private final InflexSettings settings;
  private final List<Rule> edgeRules;

  /** For each installed key, all that its program was made from. */
  private Map<Object, Object> bases = new HashMap<>();

  private Map<Object, Object> previousBases = new HashMap<>();
  private volatile Planes planes;

  Fabric(AppContext context, InflexSettings settings) {
    this.context = context;
    this.settings = settings;
    edgeRules = new EdgeRules(context.pipeline()).standing(settings);
    planes = new Planes(Topology.EMPTY, settings);
  }

  /** May be called on any thread. */
  Planes planes() {
    return planes;
  }

  void update(Network network) {
    if (!network.topology().equals(planes.topology())) {
      planes = new Planes(network.topology(), settings);
    }
    previousBases = bases;
    bases = new HashMap<>();
    PlaneRules rules = new PlaneRules(context.pipeline(), planes);
    List<DatapathId> switches = network.topology().switches().stream().map(Switch::id).toList();
    Set<DatapathId> sources = sources(network);
    Set<DatapathId> covered = switchesOf(network, planes::covers);

    keep("edge", switches, () -> onEach(switches));
    keep("ports", planes, rules::ports);
    for (DatapathId root : switchesOf(network, host -> true)) {
      Set<DatapathId> from = covered.contains(root) ? sources : Set.of();
      keep(root, List.of(planes, from), () -> rules.toSwitch(root, from));
    }
    keep("routes", List.of(planes, sources), () -> rules.routes(sources));
    for (Host host : network.hosts()) {
      PortId port = host.location();
      keep(host.mac(), List.of(switches, port, planes.isExternal(port)), () -> rules.host(host));
    }
    Sets.difference(previousBases.keySet(), bases.keySet()).forEach(context.rules()::remove);
  }

  List<Way> ways() {
    Network network = context.network();
    Planes current = planes;
    Topology topology = current.topology();
    List<Way> ways = new ArrayList<>();
    for (DatapathId from : sources(network)) {
      for (DatapathId to : switchesOf(network, current::covers)) {
        List<List<Link>> paths = from.equals(to) ? List.of() : current.paths(from, to);
        for (int plane = 0; plane < paths.size(); plane++) {
          ways.add(way(topology, from, topology.name(to), plane, paths.get(plane)));
        }
      }
      for (Planes.Exit exit : current.exits()) {
        String prefix = exit.route().prefix().toString();
        current
            .path(from, exit)
            .ifPresent(path -> ways.add(way(topology, from, prefix, exit.route().plane(), path)));
      }
      if (ways.size() >= MAX_REPORTED_WAYS) {
        break;
      }
    }
    return ways;
  }

  private static Way way(
      Topology topology, DatapathId from, String to, int plane, List<Link> path) {
    return new Way(topology.name(from), to, plane, path.stream().map(topology::name).toList());
  }

  private void keep(Object key, Object basis, Supplier<Program> planner) {
    bases.put(key, basis);
    if (!basis.equals(previousBases.get(key))) {
      context.rules().install(key, planner.get());
    }
  }

  private Program onEach(List<DatapathId> switches) {
    Program.Builder program = Program.builder();
    switches.forEach(id -> edgeRules.forEach(rule -> program.add(id, rule)));
    return program.build();
  }

  /** Returns the switches whose hosts may ask for a plane. */
  private Set<DatapathId> sources(Network network) {
    return switchesOf(network, host -> !planes.isExternal(host.location()));
  }

  private static Set<DatapathId> switchesOf(Network network, Predicate<Host> which) {
    return network.hosts().stream()
        .filter(which)
        .map(host -> host.location().switchId())
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
