package dev.holdfast.core;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.core.apps.AppHost;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.Loops;
import dev.holdfast.core.network.NetworkMonitor;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The controllers that share the switches. Alone, a controller's three sets of connections are one;
 * a cluster fills the second and third itself.
 */
public interface Team {
  /** The parts of a controller that a cluster steers, and its own answers to two questions. */
  record Parts(
      Loops loops,
      Loop networkLoop,
      Programs programs,
      AppHost apps,
      NetworkMonitor monitor,
      Supplier<CompletableFuture<Set<DatapathId>>> synchronizedSwitches,
      Supplier<CompletableFuture<Boolean>> settled) {}

  /** Returns the switches that have connected here. Their counters and tables can be read. */
  Connections accepted();

  /** Returns the switches whose packets this controller handles, and which it relays. */
  Connections mastered();

  /** Returns the switches that this controller discovers and writes rules to. */
  Connections planned();

  /** Called once, when the controller is built. */
  void attach(Parts parts);

  /** Gives the switches that are synchronized, whichever controller writes their rules. */
  CompletableFuture<Set<DatapathId>> synchronizedSwitches();

  /** Gives whether all is settled, here and wherever the rules are written. */
  CompletableFuture<Boolean> isSettled();
}
