package dev.holdfast.core.loop;

import com.google.common.cache.CacheBuilder;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import org.slf4j.Logger;

/** Logs a fault once, where a switch that retries or a busy rule would repeat it without end. */
public final class RepeatLog {
  private static final Map<String, Boolean> RECENT =
      CacheBuilder.newBuilder()
          .maximumSize(1000)
          .expireAfterWrite(Duration.ofMinutes(10))
          .<String, Boolean>build()
          .asMap();

  private RepeatLog() {}

  /** Warns, unless the same words were logged in the last ten minutes. */
  public static void warn(Logger log, String message) {
    if (isNew(message)) {
      log.warn("{}", message);
    }
  }

  /** Logs a stack trace, unless the same code threw the same type in the last ten minutes. */
  public static void error(Logger log, String message, Throwable cause) {
    if (isNew(
        message + cause.getClass() + Arrays.stream(cause.getStackTrace()).limit(3).toList())) {
      log.error("{}", message, cause);
    }
  }

  private static boolean isNew(String key) {
    return RECENT.putIfAbsent(key, true) == null;
  }
}
