package dev.holdfast.core.loop;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Counts unfinished work across threads. Each piece is counted before the piece that caused it
 * ends, so zero means that all consequences of what has happened so far are on the switches.
 */
public final class Activity {
  private static final Duration POLL = Duration.ofMillis(10);

  private final AtomicInteger unfinished = new AtomicInteger();

  public void begin() {
    unfinished.incrementAndGet();
  }

  public void end() {
    unfinished.decrementAndGet();
  }

  public boolean isIdle() {
    return unfinished.get() == 0;
  }

  /** Runs the task on the loop once nothing is unfinished, or else when patience runs out. */
  public void whenIdle(Loop loop, Duration patience, Runnable task) {
    loop.after(
        POLL,
        () -> {
          if (isIdle() || patience.compareTo(POLL) <= 0) {
            task.run();
          } else {
            whenIdle(loop, patience.minus(POLL), task);
          }
        });
  }
}
