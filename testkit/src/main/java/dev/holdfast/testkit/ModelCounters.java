package dev.holdfast.testkit;

import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.statistics.Counters;
import dev.holdfast.core.statistics.TrafficMeter;
import dev.holdfast.verifier.pipeline.Passage;
import dev.holdfast.verifier.walk.Journey;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The counters of the modelled switches. Ports are read on request and when the clock moves. */
final class ModelCounters implements Counters {
  /** What each modelled packet counts for. */
  static final int PACKET_BYTES = 1000;

  private record PortKey(PortId port, boolean sent) {}

  private record RuleKey(DatapathId switchId, Rule.Id id) {}

  private final Map<PortKey, Long> ports = new HashMap<>();
  private final Map<PortKey, TrafficMeter> meters = new HashMap<>();
  private final Map<RuleKey, Long> hits = new HashMap<>();
  private final Map<RuleKey, FlowMod> present = new LinkedHashMap<>();
  private final Map<RuleKey, Duration> births = new HashMap<>();
  private Duration now = Duration.ZERO;
  private Duration lastReading = Duration.ZERO;

  void advance(Duration time) {
    now = now.plus(time);
  }

  void added(DatapathId switchId, FlowMod mod) {
    RuleKey key = new RuleKey(switchId, mod.rule().id());
    present.put(key, mod);
    births.putIfAbsent(key, now);
  }

  /** Forgets a rule, and returns the message that added it, unless a switch learnt it. */
  Optional<FlowMod> removed(DatapathId switchId, Rule rule) {
    RuleKey key = new RuleKey(switchId, rule.id());
    hits.remove(key);
    births.remove(key);
    return Optional.ofNullable(present.remove(key));
  }

  void count(Journey journey, long packets) {
    for (Journey.Visit visit : journey.visits()) {
      DatapathId at = visit.switchId();
      ports.merge(new PortKey(visit.port(), false), packets, Long::sum);
      for (Passage.Output output : visit.passage().outputs()) {
        ports.merge(new PortKey(new PortId(at, output.port()), true), packets, Long::sum);
      }
      for (Rule rule : visit.passage().rules()) {
        hits.merge(new RuleKey(at, rule.id()), packets, Long::sum);
      }
    }
  }

  @Override
  public Traffic sent(PortId port) {
    return reading(new PortKey(port, true));
  }

  @Override
  public Traffic received(PortId port) {
    return reading(new PortKey(port, false));
  }

  private Traffic reading(PortKey key) {
    TrafficMeter meter = meters.get(key);
    return meter == null ? Traffic.NONE : meter.traffic();
  }

  @Override
  public CompletableFuture<Void> refreshPorts() {
    if (now.compareTo(lastReading) > 0) {
      ports.forEach(
          (key, packets) ->
              meters
                  .computeIfAbsent(key, unused -> idleMeter())
                  .read(packets, packets * PACKET_BYTES, now.toNanos()));
      lastReading = now;
    }
    return CompletableFuture.completedFuture(null);
  }

  private TrafficMeter idleMeter() {
    TrafficMeter meter = new TrafficMeter();
    meter.read(0, 0, lastReading.toNanos());
    return meter;
  }

  @Override
  public CompletableFuture<List<FlowStats>> rules(DatapathId switchId, int slot) {
    List<FlowStats> stats = new ArrayList<>();
    present.forEach(
        (key, mod) -> {
          if (key.switchId.equals(switchId)
              && (mod.cookie() & Owner.COOKIE_MASK) == Owner.cookiePrefix(slot)) {
            long packets = hits.getOrDefault(key, 0L);
            Duration age = now.minus(births.getOrDefault(key, now));
            stats.add(
                new FlowStats(
                    mod.rule(), mod.cookie(), mod.flags(), age, packets, packets * PACKET_BYTES));
          }
        });
    return CompletableFuture.completedFuture(stats);
  }
}
