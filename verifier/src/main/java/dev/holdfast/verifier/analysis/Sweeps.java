package dev.holdfast.verifier.analysis;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.SharedWalks;
import dev.holdfast.verifier.walk.Tunnels;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;
import java.util.function.Function;

/** Runs a question's sweeps on all cores, and hands their results over in a fixed order. */
final class Sweeps {
  /** A finished sweep. */
  record Result<L>(Subject subject, L listener, int senders, int skipped, boolean complete) {}

  private Sweeps() {}

  static <L extends Sweep.Listener> void run(
      NetworkModel model,
      Question question,
      Scenarios scenarios,
      Function<Subject, L> listeners,
      Consumer<Result<L>> results,
      DoubleConsumer progress) {
    ExecutorService workers =
        Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors(), Sweeps::thread);
    Tunnels tunnels = new Tunnels(model);
    try {
      Queue<Future<Result<L>>> pending = new ArrayDeque<>();
      for (Subject subject : Subject.all(model, question)) {
        pending.add(
            workers.submit(
                () -> {
                  L listener = listeners.apply(subject);
                  Sweep sweep = new Sweep(model, tunnels, question, subject);
                  sweep.run(scenarios.all(), listener);
                  return new Result<>(
                      subject, listener, sweep.senderCount(), sweep.skipped(), sweep.isComplete());
                }));
      }
      double total = pending.size();
      while (!pending.isEmpty()) {
        results.accept(pending.remove().get());
        progress.accept(1 - pending.size() / total);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("the verification was interrupted");
    } catch (ExecutionException e) {
      Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
      throw new IllegalStateException(e);
    } finally {
      workers.shutdownNow();
    }
  }

  private static Thread thread(Runnable work) {
    Thread thread = new Thread(null, work, "verifier", SharedWalks.STACK_BYTES);
    thread.setDaemon(true);
    return thread;
  }
}
