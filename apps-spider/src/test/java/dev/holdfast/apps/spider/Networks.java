package dev.holdfast.apps.spider;

import com.google.common.base.Splitter;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Small networks and settings for the tests. Host N is on port 1 of switch N. */
final class Networks {
  static final Pipeline PIPELINE = new Pipeline(10, 8, 30, 0x1000, 2048, 256, 7);
  static final SpiderSettings.Hold NO_HOLD = new SpiderSettings.Hold(Duration.ZERO, Duration.ZERO);
  static final SpiderSettings.Heartbeat HEARTBEAT =
      new SpiderSettings.Heartbeat(time("250us"), time("250us"), time("10ms"));

  private Networks() {}

  static Duration time(String text) {
    return Durations.parse(text);
  }

  static SpiderSettings settings(Demand... demands) {
    return new SpiderSettings(
        List.of(demands), time("1s"), NO_HOLD, NO_HOLD, HEARTBEAT, time("10ms"));
  }

  /** Reads links such as "1-2 2-3". With no hosts given, every switch has one. */
  static Network network(String wiring, int... hosts) {
    Map<Integer, List<Port>> ports = new TreeMap<>();
    List<Link> links = new ArrayList<>();
    for (String link : Splitter.on(' ').split(wiring)) {
      List<String> ends = Splitter.on('-').splitToList(link);
      links.add(new Link(plug(ports, ends.get(0)), plug(ports, ends.get(1))));
    }
    List<Switch> switches = new ArrayList<>();
    ports.forEach((n, list) -> switches.add(new Switch(new DatapathId(n), "s" + n, list)));
    Collection<Integer> chosen =
        hosts.length == 0 ? ports.keySet() : Arrays.stream(hosts).boxed().toList();
    return new Network(Topology.of(switches, links), chosen.stream().map(Networks::host).toList());
  }

  /** It may have parallel links, bridges and separate parts. */
  static Network random(long seed) {
    Random random = new Random(seed);
    int size = 3 + random.nextInt(10);
    StringJoiner wiring = new StringJoiner(" ");
    for (int i = size + random.nextInt(size); i > 0; i--) {
      int a = random.nextInt(size);
      wiring.add((a + 1) + "-" + ((a + 1 + random.nextInt(size - 1)) % size + 1));
    }
    return network(wiring.toString());
  }

  static String ring(int size) {
    return IntStream.rangeClosed(1, size)
        .mapToObj(n -> n + "-" + (n % size + 1))
        .collect(Collectors.joining(" "));
  }

  static Host host(int n) {
    return new Host(
        new MacAddress(n),
        new PortId(new DatapathId(n), 1),
        List.of(IpAddress.parse("10.0.0." + n)));
  }

  static Link link(Network network, int from, int to) {
    return network.topology().linksFrom(new DatapathId(from)).stream()
        .filter(link -> link.to().switchId().value() == to)
        .findFirst()
        .orElseThrow();
  }

  /** Makes a demand from paths such as "s1 s2 s3", the primary first. */
  static Demand demand(int from, int to, String... paths) {
    List<List<SwitchName>> named =
        Stream.of(paths)
            .map(path -> Splitter.on(' ').splitToStream(path).map(SwitchName::parse).toList())
            .toList();
    return new Demand(
        HostName.parse("10.0.0." + from),
        HostName.parse("10.0.0." + to),
        named.isEmpty() ? List.of() : named.get(0),
        named.stream().skip(1).toList());
  }

  private static PortId plug(Map<Integer, List<Port>> ports, String name) {
    int n = Integer.parseInt(name);
    List<Port> list =
        ports.computeIfAbsent(
            n, key -> new ArrayList<>(List.of(new Port(1, "host", true, Port.Role.EDGE, 0))));
    list.add(new Port(list.size() + 1, "link", true, Port.Role.FABRIC, 0));
    return new PortId(new DatapathId(n), list.size());
  }
}
