package dev.holdfast.core.loop;

import java.time.Duration;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Notices a thread that stays in one call. Watching a call costs no lock and no clock reading. */
public final class Watchdog {
  static final Duration TICK = Duration.ofMillis(250);

  /** Code that is watched: how long one call may take, and what to do when it takes longer. */
  public record Suspect(Duration limit, Consumer<Thread> onStuck) {}

  private static final class Post {
    final Thread thread = Thread.currentThread();
    final AtomicReference<@Nullable Suspect> suspect = new AtomicReference<>();
    final AtomicLong calls = new AtomicLong();
    long callsAtLastTick;
    int ticksInCall;
  }

  private final Set<Post> posts = ConcurrentHashMap.newKeySet();

  @SuppressWarnings("ThreadLocalUsage") // Each watchdog has posts of its own.
  private final ThreadLocal<Post> post =
      ThreadLocal.withInitial(
          () -> {
            Post created = new Post();
            posts.add(created);
            return created;
          });

  public void watch(Suspect suspect, Runnable call) {
    Post mine = post.get();
    mine.calls.lazySet(mine.calls.getPlain() + 1);
    mine.suspect.lazySet(suspect);
    try {
      call.run();
    } finally {
      mine.suspect.lazySet(null);
    }
  }

  /** Counts ticks and not time, so that a pause of the whole process accuses nobody. */
  void tick() {
    posts.removeIf(each -> !each.thread.isAlive());
    for (Post each : posts) {
      Suspect suspect = each.suspect.get();
      long calls = each.calls.get();
      each.ticksInCall =
          suspect != null && calls == each.callsAtLastTick ? each.ticksInCall + 1 : 0;
      each.callsAtLastTick = calls;
      if (suspect != null && each.ticksInCall == suspect.limit().dividedBy(TICK)) {
        suspect.onStuck().accept(each.thread);
      }
    }
  }

  /** Returns the innermost call of the thread that is outside the JDK. */
  public static String position(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .filter(call -> call.getModuleName() == null)
        .findFirst()
        .map(Object::toString)
        .orElse("an unknown place");
  }
}
