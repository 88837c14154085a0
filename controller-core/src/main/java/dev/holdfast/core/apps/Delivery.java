package dev.holdfast.core.apps;

import com.google.common.cache.CacheBuilder;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.packets.Packets;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.packet.Solicitations;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.core.pipeline.ControllerAddresses;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/** Carries packets from edge to edge through the controller; see {@link Packets#deliver}. */
final class Delivery {
  private final Supplier<Network> network;
  private final BiConsumer<DatapathId, Message> sender;
  private final Map<MacAddress, Boolean> asked =
      CacheBuilder.newBuilder()
          .maximumSize(4096)
          .expireAfterWrite(Duration.ofSeconds(1))
          .<MacAddress, Boolean>build()
          .asMap();

  Delivery(Supplier<Network> network, BiConsumer<DatapathId, Message> sender) {
    this.network = network;
    this.sender = sender;
  }

  void deliver(Arrival arrival) {
    Network now = network.get();
    Packet packet = arrival.packet();
    PortId origin = arrival.port();
    Host host = now.host(packet.destination()).orElse(null);
    if (host == null) {
      flood(now.topology(), now.host(packet.source()).map(Host::location).orElse(origin), packet);
      solicit(now.topology(), origin, packet);
    } else if (!host.location().equals(origin)
        && now.topology().connects(origin.switchId(), host.location().switchId())) {
      sender.accept(
          host.location().switchId(),
          PacketOut.of(Ports.CONTROLLER, List.of(Action.output(host.location().number())), packet));
    }
  }

  /** A host that only receives would never be learnt, and its traffic would stay on this path. */
  private void solicit(Topology topology, PortId origin, Packet packet) {
    MacAddress host = packet.destination();
    if (host.isMulticast() || asked.putIfAbsent(host, true) != null) {
      return;
    }
    Match headers = packet.headers();
    for (Field field : List.of(Field.IPV4_DST, Field.IPV6_DST)) {
      Term target = headers.term(field);
      if (target != null) {
        flood(
            topology,
            origin,
            Solicitations.of(
                ControllerAddresses.SOLICITOR,
                host,
                new IpAddress(target.value(), field == Field.IPV6_DST)));
      }
    }
  }

  private void flood(Topology topology, PortId origin, Packet packet) {
    for (Switch each : topology.switches()) {
      if (!topology.connects(origin.switchId(), each.id())) {
        continue;
      }
      List<Action> outputs = new ArrayList<>();
      for (Port port : each.ports()) {
        if (port.facesHosts()
            && !(port.number() == origin.number() && each.id().equals(origin.switchId()))) {
          outputs.add(Action.output(port.number()));
        }
      }
      if (!outputs.isEmpty()) {
        sender.accept(each.id(), PacketOut.of(Ports.CONTROLLER, outputs, packet));
      }
    }
  }
}
