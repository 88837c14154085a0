package dev.holdfast.api.settings;

import com.google.common.collect.ImmutableMap;
import java.time.Duration;

/** Durations as users write them: {@code 250us}, {@code 1.5s}, {@code 10m}. */
public final class Durations {
  private static final long SECOND = 1_000_000_000;
  private static final Units UNITS =
      new Units(
          "duration",
          ImmutableMap.of(
              "ns",
              1L,
              "us",
              1000L,
              "ms",
              1_000_000L,
              "s",
              SECOND,
              "m",
              60 * SECOND,
              "h",
              3600 * SECOND));

  private Durations() {}

  public static Duration parse(String text) {
    return Duration.ofNanos(UNITS.parse(text.replaceAll("[µμ](?=s)", "u")));
  }

  public static String print(Duration duration) {
    return duration.isZero() ? "0s" : UNITS.print(duration.toNanos());
  }
}
