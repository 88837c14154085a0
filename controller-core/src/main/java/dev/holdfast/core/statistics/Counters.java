package dev.holdfast.core.statistics;

import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowStats;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Reads the switches' counters. Thread-safe. The defaults are those of a network with no traffic.
 */
public interface Counters {
  default Traffic sent(PortId port) {
    return Traffic.NONE;
  }

  default Traffic received(PortId port) {
    return Traffic.NONE;
  }

  default Optional<Instant> lastAlive(Link link) {
    return Optional.empty();
  }

  default CompletableFuture<Void> refreshPorts() {
    return CompletableFuture.completedFuture(null);
  }

  /** Reads the rules of the owner with this slot; none if the switch is away. */
  default CompletableFuture<List<FlowStats>> rules(DatapathId switchId, int slot) {
    return CompletableFuture.completedFuture(List.of());
  }
}
