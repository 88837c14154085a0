package dev.holdfast.core.network;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.core.flows.Reconciler;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.topology.Discovery;
import dev.holdfast.core.topology.Fabric;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * Holds back writes to switches that still run an earlier plan, until the controller has seen what
 * that plan saw and the apps have made theirs. Writing sooner would tear down paths through
 * switches that have merely not reconnected yet. Network loop only.
 */
final class Adoption {
  private static final Duration POLL = Duration.ofMillis(20);

  /** The wait while other switches already follow a newer plan, which these may contradict. */
  private static final Duration SHORT_WAIT = Duration.ofSeconds(1);

  private static final Duration PLANNING_PATIENCE = Duration.ofSeconds(10);

  private final Fabric fabric;
  private final Reconciler reconciler;
  private final Loop loop;
  private final Activity activity;
  private final Set<DatapathId> held = new HashSet<>();
  private long deadline;
  private CompletableFuture<Void> takeover = CompletableFuture.completedFuture(null);

  Adoption(Fabric fabric, Reconciler reconciler, Loop loop, Activity activity) {
    this.fabric = fabric;
    this.reconciler = reconciler;
    this.loop = loop;
    this.activity = activity;
  }

  /**
   * Holds every switch with rules until {@code replan}, called once they have been read, is done.
   */
  void takeOver(BooleanSupplier allRead, Supplier<CompletableFuture<Void>> replan) {
    CompletableFuture<Void> read = new CompletableFuture<>();
    awaitReading(allRead, loop.now() + SHORT_WAIT.toNanos(), read);
    takeover = read.thenCompose(done -> replan.get());
  }

  private void awaitReading(BooleanSupplier allRead, long until, CompletableFuture<Void> read) {
    if (allRead.getAsBoolean() || loop.now() - until >= 0) {
      read.complete(null);
    } else {
      loop.after(POLL, () -> awaitReading(allRead, until, read));
    }
  }

  boolean isTakingOver() {
    return !takeover.isDone();
  }

  boolean holds(DatapathId id) {
    return held.contains(id);
  }

  /** Holds a switch; {@code alone} says that no switch follows this controller's plan yet. */
  void hold(DatapathId id, boolean alone) {
    long wanted = loop.now() + (alone ? Discovery.RECONNECT_TIME : SHORT_WAIT).toNanos();
    if (held.isEmpty()) {
      deadline = wanted;
      loop.after(POLL, this::check);
    }
    deadline = Math.max(deadline, loop.now() + SHORT_WAIT.toNanos());
    held.add(id);
  }

  private void check() {
    if (!isComplete()) {
      loop.after(POLL, this::check);
      return;
    }
    activity.whenIdle(
        loop,
        PLANNING_PATIENCE,
        () -> {
          if (isComplete()) {
            held.forEach(reconciler::release);
            held.clear();
          } else {
            check();
          }
        });
  }

  private boolean isComplete() {
    return takeover.isDone()
        && (loop.now() - deadline >= 0 || held.stream().allMatch(fabric::isDecided));
  }
}
