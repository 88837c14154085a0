package dev.holdfast.apps.forwarding;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Migration;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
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

/** Keeps each host's rules in step with the network, planning again only where something moved. */
final class Routes implements Migration {
  private static final Duration HANDOVER = Duration.ofSeconds(1);

  /** All that a host's program was made from, apart from its demands. */
  private record Basis(PortId location, PathTree paths, boolean proactive) {}

  private final AppContext context;
  private final long proactiveLimit;
  private final Map<MacAddress, Basis> installed = new HashMap<>();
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
    network.host(destination).filter(host -> !proactive).ifPresent(host -> install(host, true));
  }

  void update(Network changed) {
    Network previous = network;
    network = changed;
    Topology topology = changed.topology();
    proactive = (long) changed.hosts().size() * topology.switches().size() <= proactiveLimit;
    boolean staged =
        context.rules().areProtected() || !onlyLostCarrier(previous.topology(), topology);
    if (!topology.equals(previous.topology())) {
      trees.clear();
      topology.switches().stream()
          .map(Switch::id)
          .filter(id -> previous.topology().find(id).isEmpty())
          .forEach(this::inheritDemands);
    }
    for (Host host : changed.hosts()) {
      if (!basisOf(host).equals(installed.get(host.mac()))) {
        install(host, staged);
      }
    }
    for (Host host : previous.hosts()) {
      if (changed.host(host.mac()).isEmpty()) {
        installed.remove(host.mac());
        demands.remove(host.mac());
        context.rules().remove(host.mac());
      }
    }
  }

  private void inheritDemands(DatapathId source) {
    context
        .rules()
        .inherited(source)
        .forEach(
            rule -> RoutePlanner.destination(rule).ifPresent(mac -> sourcesOf(mac).add(source)));
  }

  /**
   * When links have only gone, every rule that changes is on a path that crossed one of them. If
   * they are dead, that traffic is being lost already, and waiting for stages would only lose more
   * of it.
   */
  private static boolean onlyLostCarrier(Topology before, Topology after) {
    if (after.links().size() >= before.links().size()) {
      return false;
    }
    Set<Link> lost = new HashSet<>(before.links());
    for (Link link : after.links()) {
      if (!lost.remove(link)) {
        return false;
      }
    }
    for (Link link : lost) {
      if (isUp(after, link.from()) && isUp(after, link.to())) {
        return false;
      }
    }
    return true;
  }

  private static boolean isUp(Topology topology, PortId id) {
    Optional<Port> port = topology.port(id);
    return port.isPresent() && port.get().up();
  }

  private void install(Host host, boolean staged) {
    Basis basis = basisOf(host);
    installed.put(host.mac(), basis);
    Collection<DatapathId> sources =
        proactive
            ? Lists.transform(network.topology().switches(), Switch::id)
            : sourcesOf(host.mac());
    context
        .rules()
        .install(
            host.mac(),
            RoutePlanner.plan(context.pipeline().table(0), host, basis.paths(), sources, staged));
  }

  private Basis basisOf(Host host) {
    return new Basis(
        host.location(),
        trees.computeIfAbsent(host.location().switchId(), network.topology()::pathsTo),
        proactive);
  }

  private Set<DatapathId> sourcesOf(MacAddress destination) {
    return demands.computeIfAbsent(destination, mac -> ConcurrentHashMap.newKeySet());
  }
}
