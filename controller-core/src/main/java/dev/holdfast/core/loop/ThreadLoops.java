package dev.holdfast.core.loop;

import dev.holdfast.api.app.Cancellable;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Loops with a thread each. */
public final class ThreadLoops implements Loops, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ThreadLoops.class);
  private static final Duration STUCK_AFTER = Duration.ofSeconds(5);

  private final Activity activity = new Activity();
  private final Watchdog watchdog = new Watchdog();
  private final Set<Loop> open = ConcurrentHashMap.newKeySet();

  public ThreadLoops() {
    create("watchdog").every(Watchdog.TICK, watchdog::tick);
  }

  @Override
  public Loop create(String name) {
    Loop loop = new ThreadLoop(name);
    open.add(loop);
    return loop;
  }

  @Override
  public Activity activity() {
    return activity;
  }

  @Override
  public Watchdog watchdog() {
    return watchdog;
  }

  @Override
  public void close() {
    open.forEach(Loop::close);
  }

  private final class ThreadLoop implements Loop {
    private final String name;
    private final ScheduledThreadPoolExecutor executor;
    private final AtomicInteger backlog = new AtomicInteger();
    private final Watchdog.Suspect suspect;
    private volatile boolean closed;

    ThreadLoop(String name) {
      this.name = name;
      executor =
          new ScheduledThreadPoolExecutor(
              1,
              task -> {
                Thread thread = new Thread(task, name);
                thread.setDaemon(true);
                return thread;
              },
              new ThreadPoolExecutor.DiscardPolicy());
      executor.setRemoveOnCancelPolicy(true);
      suspect =
          new Watchdog.Suspect(
              STUCK_AFTER,
              thread ->
                  LOG.warn(
                      "{} has been in one task for {} s, at {}",
                      name,
                      STUCK_AFTER.toSeconds(),
                      Watchdog.position(thread)));
    }

    @Override
    public synchronized void execute(Runnable task) {
      if (!closed) {
        backlog.incrementAndGet();
        activity.begin();
        executor.execute(
            () -> {
              run(task);
              finished();
            });
      }
    }

    private synchronized void finished() {
      if (!closed) {
        backlog.decrementAndGet();
        activity.end();
      }
    }

    @Override
    public Cancellable after(Duration delay, Runnable task) {
      ScheduledFuture<?> timer =
          executor.schedule(() -> run(task), delay.toNanos(), TimeUnit.NANOSECONDS);
      return () -> timer.cancel(false);
    }

    private void run(Runnable task) {
      try {
        watchdog.watch(suspect, task);
      } catch (Throwable e) {
        if (!closed) {
          RepeatLog.error(LOG, name + " failed", e);
        }
      }
    }

    @Override
    public long now() {
      return System.nanoTime();
    }

    @Override
    public InstantSource clock() {
      return InstantSource.system();
    }

    @Override
    public int backlog() {
      return backlog.get();
    }

    @Override
    public synchronized void close() {
      closed = true;
      open.remove(this);
      executor.shutdownNow();
      for (int left = backlog.getAndSet(0); left > 0; left--) {
        activity.end();
      }
    }
  }
}
