package dev.holdfast.core.loop;

import dev.holdfast.api.app.Cancellable;
import java.time.Duration;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/** The few ways in which the core joins futures. */
public final class Futures {
  private Futures() {}

  public static CompletableFuture<Void> allOf(Collection<? extends CompletableFuture<?>> futures) {
    return CompletableFuture.allOf(futures.toArray(CompletableFuture[]::new));
  }

  /** Makes {@code target} end as {@code source} does. */
  public static <T> void forward(CompletableFuture<T> source, CompletableFuture<T> target) {
    source.whenComplete(
        (value, failure) -> {
          if (failure == null) {
            target.complete(value);
          } else {
            target.completeExceptionally(failure);
          }
        });
  }

  /** Starts the work on the executor, and returns a future of its end. */
  public static <T> CompletableFuture<T> submit(
      Executor executor, Supplier<CompletableFuture<T>> work) {
    return CompletableFuture.completedFuture(work).thenComposeAsync(Supplier::get, executor);
  }

  /** Returns a future that ends as {@code source} does, failure included, but on the executor. */
  public static <T> CompletableFuture<T> on(Executor executor, CompletableFuture<T> source) {
    return source.whenCompleteAsync((value, failure) -> {}, executor);
  }

  /** Gives a future that completes when {@code awaited} ends in any way, or patience runs out. */
  public static CompletableFuture<Void> atMost(
      Duration patience, Loop loop, CompletableFuture<?> awaited) {
    CompletableFuture<Void> over = new CompletableFuture<>();
    Cancellable timer = loop.after(patience, () -> over.complete(null));
    awaited.whenComplete(
        (value, failure) -> {
          timer.cancel();
          over.complete(null);
        });
    return over;
  }
}
