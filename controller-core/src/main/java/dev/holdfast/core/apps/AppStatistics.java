package dev.holdfast.core.apps;

import dev.holdfast.api.statistics.Statistics;
import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.statistics.Counters;
import dev.holdfast.core.statistics.RuleMeters;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** One app's view of the counters. */
final class AppStatistics implements Statistics {
  private final Counters counters;
  private final int slot;
  private final Loop loop;
  private final RuleMeters meters = new RuleMeters();

  AppStatistics(Counters counters, int slot, Loop loop) {
    this.counters = counters;
    this.slot = slot;
    this.loop = loop;
  }

  @Override
  public Traffic sent(PortId port) {
    return counters.sent(port);
  }

  @Override
  public Traffic received(PortId port) {
    return counters.received(port);
  }

  @Override
  public Optional<Instant> lastAlive(Link link) {
    return counters.lastAlive(link);
  }

  @Override
  public CompletableFuture<Void> refreshPorts() {
    return Futures.on(loop, counters.refreshPorts());
  }

  @Override
  public CompletableFuture<Map<Rule.Id, Traffic>> rules(DatapathId switchId) {
    return counters
        .rules(switchId, slot)
        .thenApplyAsync(rules -> meters.read(switchId, rules, loop.now()), loop);
  }
}
