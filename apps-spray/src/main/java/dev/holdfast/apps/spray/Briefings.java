package dev.holdfast.apps.spray;

import com.google.common.collect.Iterables;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.packet.Packet;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the agent what tags mean, in frames sent out of the switches' ports. The agent takes them
 * off the port, so it needs no settings and no connection; one that reaches the next switch shows
 * that the port has no agent. {@code struct briefing} in {@code spray.bpf.c} is the format.
 */
final class Briefings {
  /** An agent that has just been attached waits this long at most. */
  static final Duration PERIOD = Duration.ofSeconds(1);

  /** A multicast source, which no edge port admits, so that hosts cannot forge a briefing. */
  static final MacAddress SOURCE = MacAddress.parse("03:68:66:73:70:72");

  private static final MacAddress DESTINATION = MacAddress.parse("02:68:66:73:70:72");
  private static final int LOCAL_EXPERIMENTAL = 0x88b5;
  private static final Logger LOG = LoggerFactory.getLogger(Briefings.class);

  private record Briefing(PortId port, Packet frame) {}

  private final AppContext context;
  private final SpraySettings.Red red;
  private final Map<PortId, Instant> lastEscaped = new ConcurrentHashMap<>();
  private List<Briefing> briefings = List.of();
  private Set<String> warnedOf = Set.of();

  Briefings(AppContext context, SpraySettings.Red red) {
    this.context = context;
    this.red = red;
  }

  /** Sends the sets without their failed ports, which takes effect before any rule changes. */
  void update(Topology topology, SprayPlanner planner) {
    List<Briefing> planned = new ArrayList<>();
    for (Switch each : topology.switches()) {
      List<Integer> working =
          topology.linksFrom(each.id()).stream().map(link -> link.from().number()).toList();
      Map<Integer, List<Integer>> sets = planner.sets(each.id()).tagged();
      for (int number : working) {
        PortId port = new PortId(each.id(), number);
        long capacity = each.port(number).map(Port::capacity).orElse(0L);
        int before = planned.size();
        sets.forEach(
            (set, ports) -> {
              if (ports.contains(number)) {
                List<Integer> left = ports.stream().filter(working::contains).toList();
                planned.add(briefing(port, capacity, set, left));
              }
            });
        if (planned.size() == before) {
          planned.add(briefing(port, capacity, PortSets.NO_CHOICE, List.of()));
        }
      }
    }
    Set<Briefing> sent = new HashSet<>(briefings);
    briefings = planned;
    planned.stream().filter(briefing -> !sent.contains(briefing)).forEach(this::send);
  }

  void repeat() {
    briefings.forEach(this::send);
    Set<String> bare = withoutAgent();
    if (!warnedOf.containsAll(bare)) {
      LOG.warn(
          "{} ports have no agent, so they pick a path for each flow and drop nothing early: {}."
              + " Run 'holdfast agent attach spray --bridge NAME'",
          bare.size(),
          Iterables.limit(bare, 8));
    }
    warnedOf = bare;
  }

  /** Notes a briefing that crossed a link. May be called on any thread. */
  void escaped(PortId arrivedAt) {
    context
        .network()
        .topology()
        .linkFrom(arrivedAt)
        .ifPresent(link -> lastEscaped.put(link.to(), context.clock().instant()));
  }

  SortedSet<String> withoutAgent() {
    Instant stale = context.clock().instant().minus(PERIOD.multipliedBy(2));
    lastEscaped.values().removeIf(stale::isAfter);
    return lastEscaped.keySet().stream()
        .map(context.network().topology()::name)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private void send(Briefing briefing) {
    context.packets().send(briefing.port(), briefing.frame());
  }

  private Briefing briefing(PortId port, long capacity, int set, List<Integer> ports) {
    Consumer<ByteBuf> body =
        out -> {
          out.writeLong(port.switchId().value()).writeLong(capacity).writeInt(port.number());
          out.writeShort(context.pipeline().firstTag()).writeShort(red.buffer());
          out.writeShort(red.min()).writeShort(red.max());
          out.writeShort((int) Math.round(red.probability() * 0xffff));
          out.writeByte(set).writeByte(ports.size());
          ports.forEach(out::writeInt);
          out.writeZero(Integer.BYTES * (PortSets.MAX_SPRAYED_PORTS - ports.size()));
        };
    return new Briefing(port, Packet.of(DESTINATION, SOURCE, LOCAL_EXPERIMENTAL, body));
  }
}
