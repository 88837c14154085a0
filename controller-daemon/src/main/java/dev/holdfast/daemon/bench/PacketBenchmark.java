package dev.holdfast.daemon.bench;

import dev.holdfast.api.settings.Endpoint;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/** Loads a controller with packet-ins from emulated switches. */
public final class PacketBenchmark {
  /** What was measured. Latencies are in microseconds; {@code lost} packets got no answer. */
  public record Result(
      double answersPerSecond,
      double flowModsPerSecond,
      long lost,
      double latency50,
      double latency95,
      double latency99,
      double latencyMax) {}

  private PacketBenchmark() {}

  /**
   * Runs for the warm-up and then the duration.
   *
   * @throws IOException with a message for the user, if the controller is not there or hangs up
   */
  public static Result run(
      Endpoint controller, int count, int outstanding, Duration warmUp, Duration duration)
      throws IOException {
    List<LoadSwitch> switches =
        IntStream.rangeClosed(1, count)
            .mapToObj(number -> new LoadSwitch(number, outstanding))
            .toList();
    return Rig.use(
        controller,
        rig -> {
          for (LoadSwitch each : switches) {
            rig.connect(each);
          }
          rig.pass(warmUp);
          long started =
              rig.ask(
                  () -> {
                    switches.forEach(LoadSwitch::measure);
                    return System.nanoTime();
                  });
          rig.pass(duration);
          return rig.ask(() -> result(switches, (System.nanoTime() - started) / 1e9));
        });
  }

  private static Result result(List<LoadSwitch> switches, double seconds) {
    Histogram all = new Histogram(2);
    switches.forEach(each -> all.add(each.latencies));
    return new Result(
        all.getTotalCount() / seconds,
        switches.stream().mapToLong(each -> each.flowMods).sum() / seconds,
        Math.max(0, switches.stream().mapToLong(each -> each.lost).sum()),
        all.getValueAtPercentile(50) / 1e3,
        all.getValueAtPercentile(95) / 1e3,
        all.getValueAtPercentile(99) / 1e3,
        all.getMaxValue() / 1e3);
  }
}
