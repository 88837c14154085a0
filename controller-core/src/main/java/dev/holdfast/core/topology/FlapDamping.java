package dev.holdfast.core.topology;

import dev.holdfast.api.topology.Link;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Keeps a link that keeps failing out of use. Failures form a streak while each follows the link's
 * return within ten seconds. From the fourth on, the link must stay up for a time that doubles.
 */
final class FlapDamping {
  private static final int FREE_FAILURES = 3;
  private static final long STABLE_AFTER = Duration.ofSeconds(10).toNanos();
  private static final long LONGEST_HOLD = Duration.ofMinutes(1).toNanos();

  private static final class History {
    int streak;
    boolean up;
    long usableAt;
  }

  private final Map<Link, History> links = new HashMap<>();

  void failed(Link link, long now) {
    History history = links.computeIfAbsent(link.undirected(), none -> new History());
    history.streak =
        history.streak > 0 && now - history.usableAt < STABLE_AFTER ? history.streak + 1 : 1;
    history.up = false;
    history.usableAt = now;
  }

  /** Returns how long the link is held back from now. */
  Duration returned(Link link, long now, Duration firstHold) {
    History history = links.get(link.undirected());
    if (history == null) {
      return Duration.ZERO;
    }
    int excess = history.streak - FREE_FAILURES;
    long hold =
        excess <= 0 ? 0 : Math.min(LONGEST_HOLD, firstHold.toNanos() << Math.min(excess - 1, 16));
    history.up = true;
    history.usableAt = now + hold;
    return Duration.ofNanos(hold);
  }

  /** Returns the undirected links that are held back, in order. */
  Set<Link> held(long now) {
    Set<Link> held = new TreeSet<>();
    for (Map.Entry<Link, History> each : links.entrySet()) {
      if (now - each.getValue().usableAt < 0) {
        held.add(each.getKey());
      }
    }
    return held;
  }

  /** Forgets the links that have been up, or gone, for long enough. */
  void forgetStable(long now) {
    links
        .values()
        .removeIf(history -> now - history.usableAt > (history.up ? STABLE_AFTER : LONGEST_HOLD));
  }
}
