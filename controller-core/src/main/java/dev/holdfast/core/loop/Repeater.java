package dev.holdfast.core.loop;

import dev.holdfast.api.app.Cancellable;
import java.time.Duration;

/** A timer that sets itself again after each run. */
final class Repeater implements Cancellable {
  private final Loop loop;
  private final Duration period;
  private final Runnable task;
  private volatile boolean cancelled;

  Repeater(Loop loop, Duration period, Runnable task) {
    this.loop = loop;
    this.period = period;
    this.task = task;
    loop.after(period, this::run);
  }

  private void run() {
    if (!cancelled) {
      try {
        task.run();
      } finally {
        loop.after(period, this::run);
      }
    }
  }

  @Override
  public void cancel() {
    cancelled = true;
  }
}
