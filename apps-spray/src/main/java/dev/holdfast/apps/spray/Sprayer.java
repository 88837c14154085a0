package dev.holdfast.apps.spray;

import com.google.common.collect.Sets;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Keeps the rules and the agents in step with the network. It is the paper's fault manager too. */
final class Sprayer {
  /** The traffic from one switch's hosts to another's. */
  record Pair(String from, String to) {}

  /** What operators see. */
  record Report(List<Pair> lostPaths, Set<String> portsWithoutAgent) {}

  private final AppContext context;
  private final SpraySettings settings;
  private final Briefings briefings;
  private final Wiring wiring = new Wiring();
  private Network network = Network.EMPTY;
  private SprayPlanner planner;

  Sprayer(AppContext context, SpraySettings settings, Briefings briefings) {
    this.context = context;
    this.settings = settings;
    this.briefings = briefings;
    planner = plan();
  }

  void update(Network changed) {
    Network previous = network;
    network = changed;
    boolean replan =
        !changed.topology().equals(previous.topology()) || !roots(changed).equals(roots(previous));
    if (replan) {
      planner = plan();
      if (settings.spraysPackets() && !context.isOffline()) {
        briefings.update(changed.topology(), planner);
      }
      context.rules().install("entry", planner.entry());
    }
    for (Host host : changed.hosts()) {
      Optional<PortId> before = previous.host(host.mac()).map(Host::location);
      if (replan || !before.equals(Optional.of(host.location()))) {
        context.rules().install(host.mac(), planner.toward(host));
      }
    }
    for (Host host : previous.hosts()) {
      if (changed.host(host.mac()).isEmpty()) {
        context.rules().remove(host.mac());
      }
    }
  }

  Report report() {
    Topology topology = network.topology();
    Set<DatapathId> roots = roots(network);
    List<Pair> pairs = new ArrayList<>();
    planner
        .losers()
        .forEach(
            (to, losers) ->
                Sets.intersection(roots, losers)
                    .forEach(from -> pairs.add(new Pair(topology.name(from), topology.name(to)))));
    return new Report(pairs, briefings.withoutAgent());
  }

  private SprayPlanner plan() {
    Topology topology = network.topology();
    return new SprayPlanner(
        context.pipeline(), settings, topology, wiring.update(topology), roots(network));
  }

  private static SortedSet<DatapathId> roots(Network network) {
    return network.hosts().stream()
        .map(host -> host.location().switchId())
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
