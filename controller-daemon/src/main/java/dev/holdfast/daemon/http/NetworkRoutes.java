package dev.holdfast.daemon.http;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.holdfast.api.settings.Default;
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
import dev.holdfast.daemon.events.Inventory;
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

  /** With {@code all}, what has failed or is out of service is listed too. */
  record Scope(@Default("false") boolean all) {}

  record HostView(
      MacAddress mac,
      @JsonProperty("switch") DatapathId switchId,
      String switchName,
      long port,
      List<IpAddress> addresses) {}

  private final Api.Parts parts;
  private final Controller controller;

  NetworkRoutes(Api.Parts parts) {
    this.parts = parts;
    controller = parts.controller();
  }

  void addTo(Routes routes) {
    routes.get("/switches", request -> switches(Requests.query(request, Scope.class)));
    routes.get("/links", request -> links(Requests.query(request, Scope.class)));
    routes.get("/hosts", request -> hosts());
  }

  private List<SwitchView> switches(Scope scope) {
    Set<DatapathId> inOrder = Answers.await(controller.synchronizedSwitches());
    Topology topology =
        scope.all() ? parts.inventory().view().known() : controller.network().topology();
    return topology.switches().stream()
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

  private List<LinkView> links(Scope scope) {
    return LinkView.all(parts).stream()
        .filter(link -> scope.all() || link.state() == Inventory.LinkState.UP)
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
