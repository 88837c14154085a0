package dev.holdfast.api.settings;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableMap;

/** A rate as users write it: {@code 500kbps}, {@code 10Mbps}, {@code 2.5Gbps}. */
public record Bandwidth(long bitsPerSecond) {
  private static final Units UNITS =
      new Units(
          "rate",
          ImmutableMap.of("bps", 1L, "kbps", 1000L, "Mbps", 1_000_000L, "Gbps", 1_000_000_000L));

  public Bandwidth {
    checkArgument(bitsPerSecond > 0, "a rate must be above zero");
  }

  public static Bandwidth parse(String text) {
    return new Bandwidth(UNITS.parse(text.replace("Kbps", "kbps")));
  }

  @Override
  public String toString() {
    return UNITS.print(bitsPerSecond);
  }
}
