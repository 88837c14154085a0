package dev.holdfast.apps.inflex;

import com.google.common.base.Splitter;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.settings.PortName;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Small networks and settings for the tests. */
final class Nets {
  static final Pipeline PIPELINE = new Pipeline(10, 8, 18, 0xf0000000, 0, 0, 1);
  static final Policy NO_POLICY = new Policy(List.of(), List.of());

  private Nets() {}

  static DatapathId id(int number) {
    return new DatapathId(number);
  }

  /** Reads links such as "1-2 2-3". Port 1 of each switch is for hosts, and port 2 for a router. */
  static Topology topology(String pairs) {
    Map<Integer, List<Port>> ports = new TreeMap<>();
    List<Link> links = new ArrayList<>();
    for (String pair : Splitter.on(' ').split(pairs)) {
      List<PortId> ends = new ArrayList<>();
      for (String end : Splitter.on('-').split(pair)) {
        int number = Integer.parseInt(end);
        List<Port> own = ports.computeIfAbsent(number, key -> new ArrayList<>());
        while (own.size() < 2) {
          own.add(new Port(own.size() + 1, "edge", true, Port.Role.EDGE, 0));
        }
        own.add(new Port(own.size() + 1, "fabric", true, Port.Role.FABRIC, 0));
        ends.add(new PortId(id(number), own.size()));
      }
      links.add(new Link(ends.get(0), ends.get(1)));
    }
    List<Switch> switches = new ArrayList<>();
    ports.forEach((number, own) -> switches.add(new Switch(id(number), "s" + number, own)));
    return Topology.of(switches, links);
  }

  static Host host(int switchNumber, int port) {
    return new Host(
        new MacAddress(switchNumber * 256L + port),
        new PortId(id(switchNumber), port),
        List.of(IpAddress.parse("10.0." + switchNumber + "." + port)));
  }

  static Route route(int plane, String prefix, String egress, int weight, String... via) {
    return new Route(
        plane,
        Prefix.parse(prefix),
        PortName.parse(egress),
        Arrays.stream(via).map(SwitchName::parse).toList(),
        Optional.empty(),
        weight);
  }

  static InflexSettings settings(Policy policy, int floodThreshold) {
    return new InflexSettings(
        4, List.of(), List.of(), List.of(), policy, "healthy", Optional.empty(), floodThreshold);
  }

  static InflexSettings settings(List<Prefix> prefixes, Route... routes) {
    return new InflexSettings(
        4, prefixes, List.of(), List.of(routes), NO_POLICY, "healthy", Optional.empty(), 100);
  }

  /** Returns the switches after the first. */
  static List<Long> switches(List<Link> path) {
    return path.stream().map(link -> link.to().switchId().value()).toList();
  }
}
