package dev.holdfast.core.statistics;

import com.google.common.collect.Lists;
import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Loxi;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.projectfloodlight.openflow.protocol.OFPortStatsEntry;
import org.projectfloodlight.openflow.protocol.OFPortStatsReply;

/** The counters of the connected switches. Replies are decoded on a loop, off the I/O threads. */
public final class SwitchCounters implements Counters {
  private record PortMeters(TrafficMeter sent, TrafficMeter received) {}

  private final Connections connections;
  private final Loop loop;
  private final Map<DatapathId, Map<Integer, PortMeters>> switches = new ConcurrentHashMap<>();
  private final Map<DatapathId, CompletableFuture<Void>> readings = new ConcurrentHashMap<>();
  private final Map<Link, Instant> lostLinks = new ConcurrentHashMap<>();

  public SwitchCounters(Connections connections, Loop loop) {
    this.connections = connections;
    this.loop = loop;
  }

  @Override
  public Traffic sent(PortId port) {
    return traffic(port, PortMeters::sent);
  }

  @Override
  public Traffic received(PortId port) {
    return traffic(port, PortMeters::received);
  }

  private Traffic traffic(PortId port, Function<PortMeters, TrafficMeter> direction) {
    PortMeters meters = switches.getOrDefault(port.switchId(), Map.of()).get(port.number());
    return meters == null ? Traffic.NONE : direction.apply(meters).traffic();
  }

  @Override
  public Optional<Instant> lastAlive(Link link) {
    return Optional.ofNullable(lostLinks.get(link.undirected()));
  }

  public void linkLost(Link link, Instant lastAlive) {
    lostLinks.put(link.undirected(), lastAlive);
  }

  /** Forgets the switches that have left the topology, and the failures of links that are back. */
  public void retain(Topology topology) {
    if (readings.size() > topology.switches().size()) {
      switches.keySet().removeIf(id -> topology.find(id).isEmpty());
      readings.keySet().removeIf(id -> topology.find(id).isEmpty());
    }
    Instant longAgo = loop.clock().instant().minus(Duration.ofHours(1));
    lostLinks
        .entrySet()
        .removeIf(
            lost ->
                longAgo.isAfter(lost.getValue())
                    || topology.linksFrom(lost.getKey().from().switchId()).contains(lost.getKey()));
  }

  @Override
  public CompletableFuture<Void> refreshPorts() {
    return Futures.allOf(switchIds().stream().map(this::refreshPorts).toList());
  }

  public CompletableFuture<Void> refreshPorts(DatapathId switchId) {
    SwitchConnection connection = connections.find(switchId);
    // A slow switch is not asked again until it has answered.
    return connection == null
        ? CompletableFuture.completedFuture(null)
        : readings.compute(
            switchId, (id, last) -> last == null || last.isDone() ? readPorts(connection) : last);
  }

  public List<DatapathId> switchIds() {
    return Lists.transform(connections.all(), SwitchConnection::id);
  }

  private CompletableFuture<Void> readPorts(SwitchConnection connection) {
    return connection
        .request(Multipart.portStats())
        .thenCompose(
            parts -> {
              long readAt = loop.now();
              return CompletableFuture.runAsync(() -> record(connection.id(), parts, readAt), loop);
            })
        .exceptionally(unanswered -> null);
  }

  private void record(DatapathId switchId, List<Frame> parts, long readAt) {
    Map<Integer, PortMeters> known = switches.getOrDefault(switchId, Map.of());
    Map<Integer, PortMeters> ports = new HashMap<>();
    for (Frame part : parts) {
      for (OFPortStatsEntry entry : Loxi.decode(part, OFPortStatsReply.class).getEntries()) {
        int number = entry.getPortNo().getPortNumber();
        PortMeters meters =
            Objects.requireNonNullElseGet(
                known.get(number), () -> new PortMeters(new TrafficMeter(), new TrafficMeter()));
        meters.sent().read(entry.getTxPackets().getValue(), entry.getTxBytes().getValue(), readAt);
        meters
            .received()
            .read(entry.getRxPackets().getValue(), entry.getRxBytes().getValue(), readAt);
        ports.put(number, meters);
      }
    }
    switches.put(switchId, ports);
  }

  @Override
  public CompletableFuture<List<FlowStats>> rules(DatapathId switchId, int slot) {
    SwitchConnection connection = connections.find(switchId);
    if (connection == null) {
      return Counters.super.rules(switchId, slot);
    }
    return connection
        .request(Multipart.flows(FlowMod.ALL_TABLES, Owner.cookiePrefix(slot), Owner.COOKIE_MASK))
        .thenApplyAsync(
            parts -> parts.stream().flatMap(part -> FlowStats.decode(part).stream()).toList(), loop)
        .exceptionally(unanswered -> List.of());
  }
}
