package dev.holdfast.api.statistics;

/**
 * What has passed a counter. The totals never fall, even when the switch resets its own; the rates
 * are over the time between the last two readings.
 */
public record Traffic(long packets, long bytes, double packetsPerSecond, double bitsPerSecond) {
  public static final Traffic NONE = new Traffic(0, 0, 0, 0);
}
