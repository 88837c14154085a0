package dev.holdfast.core.hosts;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.core.apps.AppHost;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.flows.Reconciler;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.pipeline.ControllerAddresses;
import dev.holdfast.core.pipeline.HostRules;
import dev.holdfast.core.pipeline.SharedRules;
import dev.holdfast.core.topology.Discovery;
import dev.holdfast.core.topology.Fabric;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Learns hosts from the packets that switches would not admit, and puts those packets back into the
 * pipeline once the switch has the host's rule. Network loop only.
 */
public final class Admission {
  private static final int MAX_HELD_PER_PORT = 32;
  private static final int MAX_HELD_PER_HOST = 256;

  private final HostTable hosts;
  private final Fabric fabric;
  private final Discovery discovery;
  private final Reconciler reconciler;
  private final Connections connections;
  private final AppHost apps;
  private final Loop loop;
  private final Map<PortId, List<Packet>> awaitingRole = new HashMap<>();
  private final Map<Map.Entry<PortId, MacAddress>, List<Packet>> awaitingRule = new HashMap<>();

  public Admission(
      HostTable hosts,
      Fabric fabric,
      Discovery discovery,
      Reconciler reconciler,
      Connections connections,
      AppHost apps,
      Loop loop) {
    this.hosts = hosts;
    this.fabric = fabric;
    this.discovery = discovery;
    this.reconciler = reconciler;
    this.connections = connections;
    this.apps = apps;
    this.loop = loop;
  }

  /** Takes a packet whose source the admission table does not know at that port. */
  public void strangerArrived(PortId port, Packet packet) {
    MacAddress mac = packet.source();
    if (mac.isMulticast()
        || mac.value() == 0
        || mac.equals(ControllerAddresses.SOLICITOR)
        || fabric.isPortAddress(mac)) {
      return;
    }
    Port.Role role = fabric.role(port).orElse(Port.Role.BLOCKED);
    if (role == Port.Role.PROBING) {
      hold(
          awaitingRole.computeIfAbsent(port, none -> new ArrayList<>()), packet, MAX_HELD_PER_PORT);
    } else if (role == Port.Role.EDGE) {
      boolean moves = hosts.location(mac).filter(known -> !known.equals(port)).isPresent();
      if (hosts.saw(mac, port, apps.network().topology().name(port), loop.now())) {
        if (moves) {
          discovery.probe(port);
        }
        addressArrived(port, packet);
        // With a relay the switch has let the packet through already.
        if (!apps.layout().relays()) {
          admit(port, packet);
        }
      }
    }
  }

  /** Takes the copy of a packet that may show a new address. */
  public void addressArrived(PortId port, Packet packet) {
    HostRules.sourceOf(packet.headers())
        .ifPresent(address -> hosts.sawAddress(packet.source(), port, address));
  }

  /** Deals with the packets that were waiting for their port's role. */
  public void rolesChanged() {
    for (PortId port : List.copyOf(awaitingRole.keySet())) {
      if (!fabric.role(port).equals(Optional.of(Port.Role.PROBING))) {
        requireNonNull(awaitingRole.remove(port)).forEach(packet -> strangerArrived(port, packet));
      }
    }
  }

  /** The rule is sent even if the switch should have it, so a packet cannot circle for its lack. */
  private void admit(PortId port, Packet packet) {
    Map.Entry<PortId, MacAddress> host = Map.entry(port, packet.source());
    List<Packet> held = awaitingRule.computeIfAbsent(host, none -> new ArrayList<>());
    if (held.isEmpty()) {
      // Queued behind the snapshot that has the host, which its first answer will need.
      Futures.submit(
              loop,
              () ->
                  reconciler.insist(
                      port.switchId(),
                      SharedRules.OWNER,
                      HostRules.admission(packet.source(), port.number())))
          .whenCompleteAsync(
              (done, refusal) -> {
                awaitingRule.remove(host);
                if (refusal == null) {
                  held.forEach(
                      each ->
                          connections.send(
                              port.switchId(),
                              PacketOut.of(
                                  port.number(), List.of(Action.output(Ports.TABLE)), each)));
                }
              },
              loop);
    }
    hold(held, packet, MAX_HELD_PER_HOST);
  }

  private static void hold(List<Packet> held, Packet packet, int limit) {
    if (held.size() < limit) {
      held.add(packet);
    }
  }
}
