package dev.holdfast.daemon.http;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.core.Controller;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Switches, links and hosts. */
final class NetworkRoutes {
  record SwitchView(
      DatapathId id,
      String name,
      boolean connected,
      @JsonProperty("synchronized") boolean isSynchronized,
      List<PortView> ports) {}

  record PortView(
      long number,
      String name,
      boolean up,
      Port.Role role,
      long capacity,
      Traffic sent,
      Traffic received) {}

  record LinkView(PortId id, String name, Place a, Place b) {}

  record HostView(
      MacAddress mac,
      @JsonProperty("switch") DatapathId switchId,
      String switchName,
      long port,
      List<IpAddress> addresses) {}

  private final Controller controller;

  NetworkRoutes(Api.Parts parts) {
    controller = parts.controller();
  }

  void addTo(Routes routes) {
    routes.get("/switches", request -> switches());
    routes.get("/links", request -> links());
    routes.get("/hosts", request -> hosts());
  }

  private List<SwitchView> switches() {
    Set<DatapathId> inOrder = Answers.await(controller.synchronizedSwitches());
    return controller.network().topology().switches().stream()
        .map(
            each ->
                new SwitchView(
                    each.id(),
                    each.name(),
                    controller.isConnected(each.id()),
                    inOrder.contains(each.id()),
                    each.ports().stream().map(port -> view(each.id(), port)).toList()))
        .toList();
  }

  private PortView view(DatapathId switchId, Port port) {
    PortId id = new PortId(switchId, port.number());
    return new PortView(
        Integer.toUnsignedLong(port.number()),
        port.name(),
        port.up(),
        port.role(),
        port.capacity(),
        controller.counters().sent(id),
        controller.counters().received(id));
  }

  private List<LinkView> links() {
    Topology topology = controller.network().topology();
    return topology.links().stream()
        .filter(link -> link.equals(link.undirected()))
        .map(
            link ->
                new LinkView(
                    link.from(),
                    topology.name(link),
                    Place.of(topology, link.from()),
                    Place.of(topology, link.to())))
        .toList();
  }

  private List<HostView> hosts() {
    Network network = controller.network();
    List<HostView> hosts = new ArrayList<>();
    for (Host host : network.hosts()) {
      Place at = Place.of(network.topology(), host.location());
      hosts.add(
          new HostView(host.mac(), at.switchId(), at.switchName(), at.port(), host.addresses()));
    }
    return hosts;
  }
}
