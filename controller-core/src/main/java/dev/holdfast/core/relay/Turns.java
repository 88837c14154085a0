package dev.holdfast.core.relay;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Runs steps one at a time, in order, where a step lasts until its future completes. */
final class Turns {
  private final Queue<Supplier<CompletableFuture<?>>> waiting = new ArrayDeque<>();
  private final Runnable onIdle;
  private boolean busy;

  /** {@code onIdle} is run whenever the last step has ended. */
  Turns(Runnable onIdle) {
    this.onIdle = onIdle;
  }

  boolean isBusy() {
    return busy;
  }

  /** Queues a step, and returns its outcome. Its failure does not hold the later ones up. */
  CompletableFuture<Void> take(Supplier<CompletableFuture<Void>> step) {
    CompletableFuture<Void> turn = new CompletableFuture<>();
    CompletableFuture<Void> outcome = turn.thenCompose(come -> step.get());
    waiting.add(
        () -> {
          turn.complete(null);
          return outcome;
        });
    if (!busy) {
      run();
    }
    return outcome;
  }

  private void run() {
    busy = true;
    while (!waiting.isEmpty()) {
      CompletableFuture<?> step = waiting.remove().get();
      if (!step.isDone()) {
        step.whenComplete((result, failure) -> run());
        return;
      }
    }
    busy = false;
    onIdle.run();
  }
}
