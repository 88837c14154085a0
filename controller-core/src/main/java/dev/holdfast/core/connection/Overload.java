package dev.holdfast.core.connection;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/** Whether any switch is behind, and what follows for all of them. Thread-safe. */
final class Overload {
  private final AtomicInteger switchesBehind = new AtomicInteger();
  private final Counter dropped;
  private volatile Duration delay = Duration.ofDays(1);
  private volatile int packetsPerPort = Integer.MAX_VALUE;

  Overload(MeterRegistry metrics) {
    dropped = metrics.counter("holdfast.packets.dropped", "reason", "port-limited");
  }

  void configure(OpenFlowSettings settings) {
    delay = settings.overloadDelay();
    packetsPerPort = settings.overloadRate();
  }

  Duration delay() {
    return delay;
  }

  int packetsPerPort() {
    return packetsPerPort;
  }

  boolean isOn() {
    return switchesBehind.get() > 0;
  }

  void switchFellBehind() {
    switchesBehind.incrementAndGet();
  }

  void switchCaughtUp() {
    switchesBehind.decrementAndGet();
  }

  void packetDropped() {
    dropped.increment();
  }
}
