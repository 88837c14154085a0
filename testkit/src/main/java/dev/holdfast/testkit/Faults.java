package dev.holdfast.testkit;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What is broken in a test's network, as the switches feel it and as the controller sees it. */
final class Faults {
  final Set<Link> links = new LinkedHashSet<>();
  final Set<DatapathId> switches = new LinkedHashSet<>();
  final Set<PortId> silentPorts = new HashSet<>();

  Outage outage(NetworkModel model) {
    Outage outage = new Outage(model);
    silentPorts.forEach(outage::silence);
    return outage.set(
        IntStream.concat(
                links.stream().mapToInt(model.links()::indexOf),
                switches.stream().mapToInt(id -> model.links().size() + model.indexOf(id)))
            .toArray());
  }

  /** Returns the network as discovery would report it: without what is down. */
  Network visiblePartOf(Network whole) {
    Map<Boolean, List<Link>> byState =
        whole.topology().links().stream().collect(Collectors.partitioningBy(this::isDown));
    Set<PortId> dark =
        requireNonNull(byState.get(true)).stream().map(Link::from).collect(Collectors.toSet());
    List<Switch> working =
        whole.topology().switches().stream()
            .filter(each -> !switches.contains(each.id()))
            .map(each -> withPortsDown(each, dark))
            .toList();
    return new Network(
        Topology.of(working, requireNonNull(byState.get(false))),
        whole.hosts().stream()
            .filter(host -> !switches.contains(host.location().switchId()))
            .toList());
  }

  private boolean isDown(Link link) {
    return links.contains(link.undirected())
        || switches.contains(link.from().switchId())
        || switches.contains(link.to().switchId());
  }

  private static Switch withPortsDown(Switch owner, Set<PortId> dark) {
    return new Switch(
        owner.id(),
        owner.name(),
        owner.ports().stream()
            .map(
                port ->
                    dark.contains(new PortId(owner.id(), port.number()))
                        ? new Port(port.number(), port.name(), false, port.role(), port.capacity())
                        : port)
            .toList());
  }
}
