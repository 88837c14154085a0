package dev.holdfast.core.loop;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.app.Cancellable;
import java.time.Duration;
import java.time.InstantSource;
import java.util.concurrent.Executor;

/** Runs tasks one at a time, so that what only they touch needs no lock. A task may throw. */
public interface Loop extends Executor {
  Cancellable after(Duration delay, Runnable task);

  /** Repeats a task with a fixed delay, so a pause of the process is one late run and no burst. */
  default Cancellable every(Duration period, Runnable task) {
    checkArgument(period.compareTo(Duration.ZERO) > 0, "a period must be above zero");
    return new Repeater(this, period, task);
  }

  /** Returns monotonic nanoseconds. */
  long now();

  InstantSource clock();

  /** Returns how many tasks, timers apart, are waiting or running. */
  int backlog();

  /** Drops the waiting tasks and timers, interrupts a running one, and ignores later ones. */
  void close();
}
