package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.Topology;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.function.Function;

/** The load on each direction of each link: what was measured, and what was placed there since. */
final class LinkLoads {
  private static final double UNKNOWN_CAPACITY = 1e9;

  private static final class Load {
    double capacity;
    long bytes = -1;
    double measured;
    double booked;
    // Bits that the booked flows would have sent had they started with this polling period.
    double missedBits;
  }

  private final Map<Link, Load> loads = new HashMap<>();
  private Instant polledAt;

  LinkLoads(Instant now) {
    polledAt = now;
  }

  void follow(Topology topology) {
    loads.keySet().retainAll(new HashSet<>(topology.links()));
    for (Link link : topology.links()) {
      long capacity = topology.port(link.from()).map(Port::capacity).orElse(0L);
      loads.computeIfAbsent(link, unused -> new Load()).capacity =
          capacity > 0 ? (double) capacity : UNKNOWN_CAPACITY;
    }
  }

  /** Takes a reading of the bytes that each link has carried in all. */
  void measure(Function<Link, Long> totalBytes, Instant now) {
    double seconds = secondsSincePoll(now);
    if (seconds <= 0) {
      return;
    }
    loads.forEach(
        (link, load) -> {
          long bytes = totalBytes.apply(link);
          if (load.bytes >= 0) {
            load.measured = 8.0 * (bytes - load.bytes) / seconds;
            // A flow that came late in the period is only partly in the reading.
            load.booked = load.missedBits / seconds;
          }
          load.missedBits = 0;
          load.bytes = bytes;
        });
    polledAt = now;
  }

  /** Counts a flow that now comes onto the link, or with a negative rate leaves it. */
  void book(Link link, double bitsPerSecond, Instant now) {
    Load load = loads.get(link);
    if (load != null) {
      load.booked += bitsPerSecond;
      load.missedBits += bitsPerSecond * secondsSincePoll(now);
    }
  }

  /** Returns the rate that raises the link's cost by one step. */
  double oneStep(Link link) {
    Load load = loads.get(link);
    return load == null ? 0 : load.capacity / CostFunction.STEPS;
  }

  double utilisation(Link link) {
    Load load = loads.get(link);
    return load == null ? 0 : Math.max(0, load.measured + load.booked) / load.capacity;
  }

  private double secondsSincePoll(Instant now) {
    return Duration.between(polledAt, now).toNanos() / 1e9;
  }
}
