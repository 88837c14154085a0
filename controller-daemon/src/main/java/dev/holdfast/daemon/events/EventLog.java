package dev.holdfast.daemon.events;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Ascii;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * The latest events. Readers ask for what follows the last one that they saw, so a slow reader
 * holds nobody up and costs no memory.
 */
public final class EventLog {
  public static final int CAPACITY = 5000;

  private static final int LONGEST_MESSAGE = 500;

  private final Deque<Event> events = new ArrayDeque<>();
  private final Map<Event.Type, Counter> counters = new EnumMap<>(Event.Type.class);
  private long lastId;

  public EventLog(MeterRegistry metrics) {
    for (Event.Type type : Event.Type.values()) {
      counters.put(
          type,
          Counter.builder("holdfast.events")
              .description("Events since the daemon started")
              .tag("type", type.label())
              .register(metrics));
    }
  }

  public synchronized void add(Event.Type type, String subject, String message) {
    if (events.size() == CAPACITY) {
      events.removeFirst();
    }
    Instant now = Instant.now().truncatedTo(ChronoUnit.MILLIS);
    events.add(
        new Event(++lastId, now, type, subject, Ascii.truncate(message, LONGEST_MESSAGE, "...")));
    requireNonNull(counters.get(type)).increment();
    notifyAll();
  }

  public synchronized long lastId() {
    return lastId;
  }

  /** Returns the events that are still kept and came after the one with this id. */
  public synchronized List<Event> after(long id) {
    return events.stream().filter(event -> event.id() > id).toList();
  }

  /** The same, but waits up to {@code patience} for there to be one. */
  public synchronized List<Event> awaitAfter(long id, Duration patience)
      throws InterruptedException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (lastId <= id && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    return after(id);
  }
}
