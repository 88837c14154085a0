package dev.holdfast.core.statistics;

import dev.holdfast.api.statistics.Traffic;

/** Turns readings of a packet and a byte counter into totals and rates. */
public final class TrafficMeter {
  private long packets;
  private long bytes;
  private long readAt;
  private boolean primed;
  private volatile Traffic traffic = Traffic.NONE;

  /** Takes a reading at {@code nanos} on any monotonic clock. The first gives no rate. */
  public synchronized Traffic read(long packetCount, long byteCount, long nanos) {
    // A switch reports all ones for a counter that it does not keep.
    long nowPackets = Math.max(0, packetCount);
    long nowBytes = Math.max(0, byteCount);
    // After a reset, all that a counter shows has passed since the last reading.
    boolean reset = nowPackets < packets || nowBytes < bytes;
    long newPackets = reset ? nowPackets : nowPackets - packets;
    long newBytes = reset ? nowBytes : nowBytes - bytes;
    double perSecond = primed && nanos > readAt ? 1e9 / (nanos - readAt) : 0;
    Traffic before = traffic;
    traffic =
        new Traffic(
            before.packets() + newPackets,
            before.bytes() + newBytes,
            newPackets * perSecond,
            8 * newBytes * perSecond);
    packets = nowPackets;
    bytes = nowBytes;
    readAt = nanos;
    primed = true;
    return traffic;
  }

  public Traffic traffic() {
    return traffic;
  }
}
