package dev.holdfast.core.loop;

import dev.holdfast.api.app.Cancellable;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/** Loops that share one queue and a clock, both moved by the caller. A task's exception escapes. */
public final class ManualLoops implements Loops {
  private record Timer(long due, long order, Runnable task) {}

  private final Activity activity = new Activity();
  private final Watchdog watchdog = new Watchdog();
  private final Queue<Runnable> tasks = new ArrayDeque<>();
  private final Queue<Timer> timers =
      new PriorityQueue<>(Comparator.comparingLong(Timer::due).thenComparingLong(Timer::order));
  private long now;
  private long timersSet;

  /** Runs the waiting tasks, then each timer that falls due within the time, and all they cause. */
  public void advance(Duration time) {
    long end = now + time.toNanos();
    while (true) {
      for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
        task.run();
      }
      Timer next = timers.peek();
      if (next == null || next.due() > end) {
        break;
      }
      now = timers.remove().due();
      next.task().run();
    }
    now = end;
  }

  @Override
  public Loop create(String name) {
    return new ManualLoop();
  }

  @Override
  public Activity activity() {
    return activity;
  }

  @Override
  public Watchdog watchdog() {
    return watchdog;
  }

  private final class ManualLoop implements Loop {
    private boolean closed;

    @Override
    public void execute(Runnable task) {
      tasks.add(unlessClosed(task));
    }

    @Override
    public Cancellable after(Duration delay, Runnable task) {
      Timer timer = new Timer(now + Math.max(0, delay.toNanos()), timersSet++, unlessClosed(task));
      timers.add(timer);
      return () -> timers.remove(timer);
    }

    private Runnable unlessClosed(Runnable task) {
      return () -> {
        if (!closed) {
          task.run();
        }
      };
    }

    @Override
    public long now() {
      return now;
    }

    @Override
    public InstantSource clock() {
      return () -> Instant.EPOCH.plusNanos(now);
    }

    @Override
    public int backlog() {
      return 0;
    }

    @Override
    public void close() {
      closed = true;
    }
  }
}
