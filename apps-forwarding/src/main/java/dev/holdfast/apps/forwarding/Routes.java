package dev.holdfast.apps.forwarding;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.SetMultimap;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Migration;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Keeps each host's rules in step with the network, planning again only where something moved. */
final class Routes implements Migration {
  private static final Duration HANDOVER = Duration.ofSeconds(1);

  private final AppContext context;
  private final long proactiveLimit;
  private final Map<MacAddress, Route> installed = new HashMap<>();
  private final SetMultimap<PortId, MacAddress> destinationsByExit = HashMultimap.create();
  private final Map<DatapathId, PathTree> trees = new HashMap<>();

  /** For each host, the switches that have had a packet for it. Packet handlers add to it. */
  private final Map<MacAddress, Set<DatapathId>> demands = new ConcurrentHashMap<>();

  private Network network = Network.EMPTY;
  private boolean proactive;

  Routes(AppContext context, long proactiveLimit) {
    this.context = context;
    this.proactiveLimit = proactiveLimit;
  }

  /** Notes that a switch needs a path to a host. May be called on any thread. */
  void demand(DatapathId source, MacAddress destination) {
    Set<DatapathId> sources = demands.get(destination);
    if ((sources == null || !sources.contains(source))
        && context.network().host(destination).isPresent()
        && sourcesOf(destination).add(source)) {
      context.execute(() -> replan(destination));
    }
  }

  @Override
  public Bytes emigrate(DatapathId source) {
    if (proactive) {
      return Bytes.EMPTY;
    }
    List<MacAddress> wanted =
        List.copyOf(Maps.filterValues(demands, sources -> sources.contains(source)).keySet());
    wanted.forEach(mac -> sourcesOf(mac).remove(source));
    // The paths stay until the new master has had time to install them too.
    context.after(HANDOVER, () -> wanted.forEach(this::replan));
    return Bytes.build(out -> wanted.forEach(mac -> out.writeLong(mac.value())));
  }

  @Override
  public void immigrate(DatapathId source, Bytes state) {
    for (int at = 0; at < state.length(); at += Long.BYTES) {
      demand(source, new MacAddress(state.number(at, Long.BYTES)));
    }
  }

  private void replan(MacAddress destination) {
    network
        .host(destination)
        .filter(host -> !proactive)
        .ifPresent(host -> install(host, Change.NONE));
  }

  void update(Network changed) {
    Network previous = network;
    network = changed;
    Topology topology = changed.topology();
    boolean wasProactive = proactive;
    proactive = (long) changed.hosts().size() * topology.switches().size() <= proactiveLimit;
    Change change = Change.NONE;
    if (!topology.equals(previous.topology())) {
      change = Change.between(previous.topology(), topology, context.statistics());
      trees.clear();
    }
    if (!changed.hosts().equals(previous.hosts())) {
      updateHosts(previous, change);
    }
    if (change.gained() || proactive != wasProactive) {
      for (Host host : changed.hosts()) {
        install(host, change);
      }
    } else if (!change.closed().isEmpty()) {
      repair(change);
    }
    inheritDemands(previous.topology());
  }

  private void updateHosts(Network previous, Change change) {
    for (Host host : network.hosts()) {
      Route route = installed.get(host.mac());
      if (route == null || !route.host().location().equals(host.location())) {
        install(host, change);
      }
    }
    for (Host host : previous.hosts()) {
      if (network.host(host.mac()).isEmpty()) {
        Optional.ofNullable(installed.remove(host.mac())).ifPresent(this::unindex);
        demands.remove(host.mac());
        context.rules().remove(host.mac());
      }
    }
  }

  /** Losing links changes no path but those that crossed them. */
  private void repair(Change change) {
    Set<MacAddress> broken = new HashSet<>();
    change.closed().forEach(port -> broken.addAll(destinationsByExit.get(port)));
    broken.forEach(mac -> install(requireNonNull(installed.get(mac)).host(), change));
  }

  /** Keeps the paths that an earlier run had on the switches that are new to this one. */
  private void inheritDemands(Topology before) {
    for (Switch each : network.topology().switchesMissingFrom(before)) {
      for (Rule rule : context.rules().inherited(each.id())) {
        Route.destination(rule)
            .filter(mac -> sourcesOf(mac).add(each.id()))
            .ifPresent(this::replan);
      }
    }
  }

  private void install(Host host, Change change) {
    Topology topology = network.topology();
    Collection<DatapathId> sources =
        proactive ? Lists.transform(topology.switches(), Switch::id) : sourcesOf(host.mac());
    Route route =
        Route.plan(
            host, trees.computeIfAbsent(host.location().switchId(), topology::pathsTo), sources);
    Route earlier = installed.put(host.mac(), route);
    if (earlier == null || !earlier.hasSameExits(route)) {
      context.rules().install(host.mac(), program(route, earlier, change));
      if (earlier != null) {
        unindex(earlier);
      }
      route.linkExits().forEach(exit -> destinationsByExit.put(exit, host.mac()));
    }
  }

  private void unindex(Route route) {
    route.linkExits().forEach(exit -> destinationsByExit.remove(exit, route.host().mac()));
  }

  /** Chooses how carefully to go from one route to the next. */
  private Program program(Route route, @Nullable Route earlier, Change change) {
    int table = context.pipeline().table(0);
    boolean isProtected = context.rules().areProtected();
    // A packet that outruns a new path's rules goes to the controller, which delivers it.
    if (earlier == null || (change.isEmergency() && !isProtected) || !route.diverts(earlier)) {
      return route.rules(table, false).build();
    }
    Program.Builder rules = route.rules(table, true);
    boolean stillFlows =
        earlier.host().location().equals(route.host().location())
            && (isProtected || !change.failed());
    return (stillFlows && route.turnsRound(earlier, network.topology()) ? rules.gentle() : rules)
        .build();
  }

  private Set<DatapathId> sourcesOf(MacAddress destination) {
    return demands.computeIfAbsent(destination, mac -> ConcurrentHashMap.newKeySet());
  }
}
