package dev.holdfast.daemon.cli;

import java.io.PrintWriter;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleConsumer;
import java.util.function.LongSupplier;

/** Says how far a long run has come, a line every few seconds, which suits a log too. */
final class ProgressLine implements DoubleConsumer {
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(3);

  private final PrintWriter out;
  private final LongSupplier clock;
  private final long start;
  private long last;

  ProgressLine(PrintWriter out, LongSupplier nanos) {
    this.out = out;
    clock = nanos;
    start = nanos.getAsLong();
    last = start;
  }

  @Override
  public void accept(double done) {
    long now = clock.getAsLong();
    if (done > 0 && done < 1 && now - last >= Math.max(QUIET_NANOS, (now - start) / 20)) {
      last = now;
      long left = Math.round((now - start) / 1e9 * (1 - done) / done);
      out.println("verifying: " + (int) (100 * done) + "% done, about " + left + " s left");
    }
  }
}
