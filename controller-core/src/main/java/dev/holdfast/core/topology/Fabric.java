package dev.holdfast.core.topology;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.core.connection.PortDescription;
import dev.holdfast.core.loop.Loop;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The switches, ports and links as they stand, and their snapshot. Network loop only. */
public final class Fabric {
  private static final Logger LOG = LoggerFactory.getLogger(Fabric.class);

  final Map<DatapathId, SwitchState> switches = new HashMap<>();
  final FlapDamping damping = new FlapDamping();

  private final Loop loop;
  private final Supplier<NetworkSettings> settings;
  private final Runnable onChange;
  private final Set<Link> links = new TreeSet<>();
  private final Multiset<MacAddress> portAddresses = HashMultiset.create();

  /** Links just found. Apps must not use one before both its ports admit packets. */
  private final Set<Link> entering = new HashSet<>();

  private BiConsumer<Link, Instant> onLoss = (link, lastAlive) -> {};
  private Set<Link> drained = Set.of();

  /** The last snapshot, unless more has happened since than lost links and changed ports. */
  private @Nullable Topology last;

  private final Set<DatapathId> changedSwitches = new HashSet<>();
  private final List<Link> lostLinks = new ArrayList<>();

  public Fabric(Loop loop, Supplier<NetworkSettings> settings, Runnable onChange) {
    this.loop = loop;
    this.settings = settings;
    this.onChange = onChange;
  }

  /** Sets who is told of each lost link, and of when it last seemed to work. */
  public void onLoss(BiConsumer<Link, Instant> listener) {
    onLoss = listener;
  }

  public Set<DatapathId> switchIds() {
    return switches.keySet();
  }

  /** Returns the switches that have changed or gone since the last snapshot. */
  public Set<DatapathId> changedSwitches() {
    return Set.copyOf(changedSwitches);
  }

  public boolean knows(DatapathId id) {
    return switches.containsKey(id);
  }

  /**
   * Returns whether the address is a switch port's, from which a Linux switch's kernel chatters.
   */
  public boolean isPortAddress(MacAddress mac) {
    return portAddresses.contains(mac);
  }

  /** Returns the role of a port that is up. */
  public Optional<Port.Role> role(PortId id) {
    return Optional.ofNullable(port(id)).filter(PortState::isUp).map(port -> port.role);
  }

  /** Returns whether every port of the switch that is up has a role that probes have confirmed. */
  public boolean isDecided(DatapathId id) {
    SwitchState state = switches.get(id);
    return state == null || state.ports.values().stream().noneMatch(PortState::isUndecided);
  }

  /** Has the next snapshot read the capacities again. */
  public void settingsChanged() {
    switches.keySet().forEach(this::changed);
  }

  /** Leaves these undirected links out of snapshots. They are still probed. */
  public void drain(Set<Link> outOfService) {
    if (!drained.equals(outOfService)) {
      drained = outOfService;
      linksChanged();
    }
  }

  /** Forgets everything, without taking it for a failure. */
  public void clear() {
    switches.values().forEach(state -> state.ports.values().forEach(port -> port.epoch++));
    switches.clear();
    links.clear();
    entering.clear();
    portAddresses.clear();
    last = null;
  }

  /** Takes over another controller's topology, with every switch still to connect. */
  public void recall(Topology topology) {
    int rounds = settings.get().silentRounds() + 1;
    last = null;
    for (Switch each : topology.switches()) {
      SwitchState state = new SwitchState(each.id(), each.name());
      state.connected = false;
      switches.put(each.id(), state);
      for (Port known : each.ports()) {
        PortState port =
            addPort(
                state,
                new PortDescription(
                    known.number(),
                    known.name(),
                    MacAddress.BROADCAST,
                    known.up(),
                    known.capacity()));
        port.role = known.role();
        port.roundsToEdge = known.role() == Port.Role.BLOCKED ? rounds : 0;
      }
    }
    for (Link link : topology.links()) {
      PortState port = requireNonNull(port(link.to()));
      port.heard = port(link.from());
      port.heardAt = loop.clock().instant();
      port.formerPeer = link.from();
      port.roundsToSilence = rounds;
      links.add(link.undirected());
    }
  }

  /** Returns the links that snapshots leave out until they are {@linkplain #admit admitted}. */
  public Set<Link> entering() {
    return Set.copyOf(entering);
  }

  public void admit(Set<Link> ready) {
    if (entering.removeAll(ready)) {
      linksChanged();
    }
  }

  private void linksChanged() {
    last = null;
    onChange.run();
  }

  public Topology snapshot() {
    damping.forgetStable(loop.now());
    Set<Link> flapping = damping.held(loop.now());
    Topology topology = last != null && flapping.isEmpty() ? amend(last) : null;
    last = topology == null ? build(flapping) : topology;
    changedSwitches.clear();
    lostLinks.clear();
    return last;
  }

  /** The quick way, which a repair takes. Gives null if switches have come or gone. */
  private @Nullable Topology amend(Topology earlier) {
    List<Switch> changed = new ArrayList<>();
    for (DatapathId id : changedSwitches) {
      SwitchState state = switches.get(id);
      if (state == null || earlier.find(id).isEmpty()) {
        return null;
      }
      changed.add(state.snapshot(settings.get()));
    }
    return earlier.without(lostLinks).with(changed);
  }

  private Topology build(Set<Link> flapping) {
    List<Switch> all =
        switches.values().stream().map(state -> state.snapshot(settings.get())).toList();
    List<Link> usable = new ArrayList<>(links);
    usable.removeIf(link -> drained.contains(link) || entering.contains(link));
    List<Link> heldBack = new ArrayList<>();
    for (Link link : flapping) {
      if (usable.remove(link)) {
        heldBack.add(link);
      }
    }
    Topology topology = Topology.of(all, usable);
    for (Link held : heldBack) {
      // A flapping link is better than none.
      if (!topology.connects(held.from().switchId(), held.to().switchId())) {
        usable.add(held);
        topology = Topology.of(all, usable);
      }
    }
    return topology;
  }

  @Nullable PortState port(PortId id) {
    SwitchState state = switches.get(id.switchId());
    return state == null ? null : state.ports.get(id.number());
  }

  PortState addPort(SwitchState state, PortDescription description) {
    PortState port = new PortState(new PortId(state.id, description.number()), description);
    state.ports.put(description.number(), port);
    portAddresses.add(description.mac());
    changed(state.id);
    return port;
  }

  void describe(PortState port, PortDescription description) {
    portAddresses.remove(port.description.mac());
    portAddresses.add(description.mac());
    port.description = description;
    changed(port.id.switchId());
  }

  void removePort(SwitchState state, PortState port, String reason) {
    disconnect(port, reason);
    port.epoch++;
    state.ports.remove(port.id.number());
    portAddresses.remove(port.description.mac());
    changed(state.id);
  }

  void setRole(PortState port, Port.Role role) {
    port.roundsToEdge = 0;
    if (port.role != role) {
      port.role = role;
      port.suspectsBridge = false;
      changed(port.id.switchId());
    }
  }

  /** Notes that probes from {@code peer} now arrive at the port, which may complete a link. */
  void hear(PortState port, PortState peer) {
    port.heard = peer;
    port.link()
        .ifPresent(
            link -> {
              port.formerPeer = peer.id;
              peer.formerPeer = port.id;
              links.add(link.undirected());
              entering.add(link.undirected());
              Duration hold = damping.returned(link, loop.now(), settings.get().flapHold());
              if (hold.isZero()) {
                LOG.info("Link {} is up", name(link));
              } else {
                LOG.warn(
                    "Link {} is flapping; it is held back for {}",
                    name(link),
                    Durations.print(hold));
                loop.after(hold, this::linksChanged);
              }
              onChange.run();
            });
  }

  /** Notes that probes no longer arrive at the port. */
  void silence(PortState port, String reason) {
    lose(port, reason, port.heardAt);
  }

  private void lose(PortState port, String reason, Instant lastAlive) {
    Optional<Link> lost = port.link();
    port.heard = null;
    lost.ifPresent(
        link -> {
          links.remove(link.undirected());
          lostLinks.add(link);
          entering.remove(link.undirected());
          damping.failed(link, loop.now());
          onLoss.accept(link, lastAlive);
          onChange.run();
          // The repair goes first.
          String name = name(link);
          loop.execute(() -> LOG.warn("Link {} is down: {}", name, reason));
        });
  }

  /** Notes that probes cross the port's link in neither direction. */
  void disconnect(PortState port, String reason) {
    PortState peer = port.heard;
    lose(port, reason, loop.clock().instant());
    if (peer != null && port.equals(peer.heard)) {
      peer.heard = null;
    }
  }

  void changed(DatapathId id) {
    SwitchState state = switches.get(id);
    if (state != null) {
      state.published = null;
    }
    changedSwitches.add(id);
    onChange.run();
  }

  String name(PortId port) {
    SwitchState state = switches.get(port.switchId());
    return state == null ? port.toString() : state.name + ":" + Ports.name(port.number());
  }

  private String name(Link link) {
    return name(link.undirected().from()) + "-" + name(link.undirected().to());
  }
}
