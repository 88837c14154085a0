package dev.holdfast.api.statistics;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Rule;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Port and rule counters, as rates. */
public interface Statistics {
  /** Returns what the port had sent at the last reading. Ports are read periodically. */
  Traffic sent(PortId port);

  /** Returns what the port had received at the last reading. */
  Traffic received(PortId port);

  /**
   * Returns when the controller last had reason to think that a lately lost link worked: when a
   * switch reported the loss or, if none did, when the last probe crossed. It is empty for a link
   * that is back, or was only drained.
   */
  Optional<Instant> lastAlive(Link link);

  /** Reads every port now, for an app that has a period of its own. */
  CompletableFuture<Void> refreshPorts();

  /**
   * Reads the app's rules on a switch, sent and learnt ones too. Rates are since the app last asked
   * for that switch, or over its life for a new rule. A switch that is away has none.
   */
  CompletableFuture<Map<Rule.Id, Traffic>> rules(DatapathId switchId);
}
