package dev.holdfast.cluster.load;

import com.google.common.collect.EvictingQueue;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.math.Stats;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.lang.management.ManagementFactory;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;

/** A member's recent load: a few periods' samples, dropped whenever its switches change. */
final class LoadWindow {
  private static final int SAMPLES = 3;

  /** A member's utilisation, and each of its switches' packet-ins over the same time. */
  record Report(double utilisation, Map<DatapathId, Long> packets) {
    /** Returns the part of the utilisation that the switches cause. */
    double loadOf(Collection<DatapathId> switches) {
      long all = packets.values().stream().mapToLong(Long::longValue).sum();
      return all == 0
          ? 0
          : utilisation
              * switches.stream().mapToLong(id -> packets.getOrDefault(id, 0L)).sum()
              / all;
    }

    Bytes encode() {
      return Bytes.build(
          out ->
              Wire.writeAll(
                  out.writeDouble(utilisation),
                  packets.entrySet(),
                  (to, each) -> Wire.writeSwitch(to, each.getKey()).writeLong(each.getValue())));
    }

    static Report decode(Bytes bytes) {
      ByteBuf in = bytes.reader();
      return new Report(
          in.readDouble(),
          ImmutableMap.copyOf(
              Wire.readAll(in, from -> Map.entry(Wire.readSwitch(from), from.readLong()))));
    }
  }

  private final Optional<Long> capacity;
  private final Queue<Report> samples = EvictingQueue.create(SAMPLES);
  private Set<DatapathId> switches = Set.of();
  private long sampledAt = System.nanoTime();

  LoadWindow(Optional<Long> capacity) {
    this.capacity = capacity;
  }

  /** Ends a period. Utilisation is the mean plus the deviation, which leaves room for spikes. */
  Optional<Report> sample(Set<DatapathId> mastered, Map<DatapathId, Long> counts) {
    long now = System.nanoTime();
    double rate =
        counts.values().stream().mapToLong(Long::longValue).sum() * 1e9 / (now - sampledAt);
    sampledAt = now;
    samples.add(
        new Report(
            capacity.map(limit -> rate / limit).orElseGet(LoadWindow::processorLoad), counts));
    if (!mastered.equals(switches)) {
      switches = Set.copyOf(mastered);
      samples.clear();
    }
    if (samples.size() < SAMPLES - 1) {
      return Optional.empty();
    }
    Stats utilisation = Stats.of(samples.stream().mapToDouble(Report::utilisation));
    return Optional.of(
        new Report(
            utilisation.mean() + utilisation.populationStandardDeviation(),
            Maps.toMap(
                switches,
                id ->
                    samples.stream()
                        .mapToLong(sample -> sample.packets().getOrDefault(id, 0L))
                        .sum())));
  }

  private static double processorLoad() {
    return Math.max(
        0,
        ManagementFactory.getPlatformMXBean(com.sun.management.OperatingSystemMXBean.class)
            .getProcessCpuLoad());
  }
}
