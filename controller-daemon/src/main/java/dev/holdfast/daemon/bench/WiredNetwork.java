package dev.holdfast.daemon.bench;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Ports;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Emulated switches with links and hosts. Hosts are numbered from 1. A packet for many hosts is not
 * followed beyond the first switch that it meets, and one for a single host takes no time.
 */
final class WiredNetwork {
  private static final int MAX_HOPS = 1024;

  /** Flow-mods since the last {@link #resetCounts}; the times are those of their arrival. */
  record Counts(int flowMods, int unchanged, long firstAt, long lastAt) {}

  final Map<DatapathId, WiredSwitch> switches = new LinkedHashMap<>();

  private final Map<PortId, PortId> cables = new HashMap<>();
  private final List<PortId> hosts = new ArrayList<>();
  private final Set<MacAddress> noticed = new HashSet<>();
  private Counts counts = new Counts(0, 0, 0, 0);

  /** Takes the topology's switches and links, and plugs hosts into further ports. */
  WiredNetwork(Topology topology, int hostsPerSwitch) {
    for (Switch each : topology.switches()) {
      List<Link> links = topology.linksFrom(each.id());
      links.forEach(
          link -> cables.put(renumber(topology, link), renumber(topology, link.reversed())));
      switches.put(each.id(), new WiredSwitch(each.id(), links.size() + hostsPerSwitch, this));
      IntStream.rangeClosed(1, hostsPerSwitch)
          .forEach(host -> hosts.add(new PortId(each.id(), links.size() + host)));
    }
  }

  private static PortId renumber(Topology topology, Link link) {
    DatapathId id = link.from().switchId();
    return new PortId(id, topology.linksFrom(id).indexOf(link) + 1);
  }

  int hostCount() {
    return hosts.size();
  }

  int ruleCount() {
    return switches.values().stream().mapToInt(each -> each.tables.size()).sum();
  }

  Counts counts() {
    return counts;
  }

  void resetCounts() {
    counts = new Counts(0, 0, 0, 0);
  }

  /** Returns whether the controller has named the host in a rule, or sent a packet of its on. */
  boolean isNoticed(int host) {
    return noticed.contains(Datagrams.address(host));
  }

  void announce(int host) {
    enter(hosts.get(host - 1), Datagrams.announcement(host), new ArrayList<>());
  }

  /** Sends a datagram. Gives the links that it crossed, if rules alone took it to its host. */
  Optional<List<Link>> send(int source, int destination) {
    List<Link> path = new ArrayList<>();
    return enter(hosts.get(source - 1), Datagrams.between(source, destination), path)
        .filter(hosts.get(destination - 1)::equals)
        .map(arrived -> path);
  }

  /** Returns whether the switches at the link's ends are joined without it. */
  boolean hasDetour(Link link) {
    return Topology.of(
            switches.keySet().stream().map(id -> new Switch(id, "", List.of())).toList(),
            cables.entrySet().stream()
                .map(cable -> new Link(cable.getKey(), cable.getValue()))
                .toList())
        .without(List.of(link))
        .connects(link.from().switchId(), link.to().switchId());
  }

  /** Returns the time at which the first port status was sent. */
  long cut(Link link) {
    List<PortId> ends = List.of(link.from(), link.to());
    for (PortId end : ends) {
      cables.remove(end);
      owner(end).loseCarrier(end.number());
    }
    long now = System.nanoTime();
    ends.forEach(end -> owner(end).flush());
    return now;
  }

  void flowModArrived(FlowMod mod, boolean changed) {
    long now = System.nanoTime();
    counts =
        new Counts(
            counts.flowMods + 1,
            counts.unchanged + (changed ? 0 : 1),
            counts.flowMods == 0 ? now : counts.firstAt,
            now);
    for (Field field : List.of(Field.ETH_SRC, Field.ETH_DST)) {
      mod.rule().match().exact(field).ifPresent(address -> noticed.add(new MacAddress(address)));
    }
  }

  void packetOut(DatapathId switchId, PacketOut order) {
    Packet packet = new Packet(order.data());
    noticed.add(packet.source());
    for (int port : WiredSwitch.outputs(order.actions())) {
      PortId next =
          port == Ports.TABLE
              ? new PortId(switchId, order.inPort())
              : cables.get(new PortId(switchId, port));
      if (next != null) {
        enter(next, packet, new ArrayList<>());
      }
    }
  }

  /** Gives the port by which the packet leaves the network, if there is just one. */
  private Optional<PortId> enter(PortId entrance, Packet packet, List<Link> path) {
    Match headers = packet.headers();
    for (PortId at = entrance; path.size() < MAX_HOPS; ) {
      List<Integer> exits = owner(at).receive(at.number(), packet, headers);
      if (exits.size() != 1 || packet.destination().isMulticast()) {
        break;
      }
      PortId exit = new PortId(at.switchId(), exits.get(0));
      at = cables.get(exit);
      if (at == null) {
        return Optional.of(exit);
      }
      path.add(new Link(exit, at));
    }
    return Optional.empty();
  }

  private WiredSwitch owner(PortId port) {
    return requireNonNull(switches.get(port.switchId()));
  }
}
