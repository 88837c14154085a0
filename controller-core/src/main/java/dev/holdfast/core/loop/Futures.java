package dev.holdfast.core.loop;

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
    return CompletableFuture.supplyAsync(work, executor).thenCompose(started -> started);
  }

  /** Returns a future that ends as {@code source} does, failure included, but on the executor. */
  public static <T> CompletableFuture<T> on(Executor executor, CompletableFuture<T> source) {
    return source.whenCompleteAsync((value, failure) -> {}, executor);
  }
}
