package dev.holdfast.apps.classrecovery;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Records how long each failure took to detect and to repair, for each class that it hit. */
final class FailureLog {
  private static final Logger LOG = LoggerFactory.getLogger(FailureLog.class);
  private static final int KEPT = 32;

  /**
   * One class's part in a failure.
   *
   * @param stranded flows for which there was no other path, or whose rules a switch refused
   * @param meanRepairMs from detection until the switches confirmed a flow's rules
   */
  public record Outcome(int repaired, int stranded, double meanRepairMs, double lastRepairMs) {}

  /**
   * A failure that hit some flow.
   *
   * @param detectMs from the controller's last sign of a working link until the app knew
   */
  public record Entry(
      List<String> links, String detectedAt, double detectMs, Map<String, Outcome> classes) {}

  private final AppContext context;
  private final Deque<Entry> recent = new ArrayDeque<>();
  private final Map<ServiceClass, Timer> detectTimes = new EnumMap<>(ServiceClass.class);
  private final Map<ServiceClass, Timer> repairTimes = new EnumMap<>(ServiceClass.class);

  FailureLog(AppContext context) {
    this.context = context;
    for (ServiceClass each : ServiceClass.values()) {
      detectTimes.put(each, timer("detect", each));
      repairTimes.put(each, timer("repair", each));
    }
  }

  private Timer timer(String name, ServiceClass serviceClass) {
    return context
        .metrics()
        .timer("holdfast.classrecovery." + name, "class", serviceClass.toString());
  }

  /** Returns the latest failures, oldest first. */
  List<Entry> recent() {
    return List.copyOf(recent);
  }

  Failure open(Topology before, Router router, Instant detectedAt) {
    return new Failure(before, router.missing(before.links()), detectedAt);
  }

  /** A failure that is being repaired. */
  final class Failure {
    private final Topology before;
    private final List<Link> lost;
    private final Instant detectedAt;
    private final Map<ServiceClass, List<Optional<Duration>>> repairs =
        new EnumMap<>(ServiceClass.class);

    private Failure(Topology before, List<Link> lost, Instant detectedAt) {
      this.before = before;
      this.lost = lost;
      this.detectedAt = detectedAt;
    }

    void unharmed(ServiceClass serviceClass) {
      note(serviceClass, Optional.of(Duration.ZERO));
    }

    /** Returns a future that completes, always normally, once the repair has been timed. */
    CompletableFuture<Void> repairing(CarriedFlow carried, CompletableFuture<Void> confirmed) {
      boolean hasPath = !carried.isUnreachable();
      return confirmed.handle(
          (unused, refusal) -> {
            Duration taken = Duration.between(detectedAt, context.clock().instant());
            boolean repaired = hasPath && refusal == null;
            note(carried.flow.serviceClass(), repaired ? Optional.of(taken) : Optional.empty());
            return null;
          });
    }

    private void note(ServiceClass serviceClass, Optional<Duration> repair) {
      repairs.computeIfAbsent(serviceClass, unused -> new ArrayList<>()).add(repair);
    }

    void close() {
      if (repairs.isEmpty()) {
        return;
      }
      Instant lastAlive =
          lost.stream()
              .flatMap(link -> context.statistics().lastAlive(link).stream())
              .filter(detectedAt::isAfter)
              .min(Comparator.naturalOrder())
              .orElse(detectedAt);
      Duration detection = Duration.between(lastAlive, detectedAt);
      Map<String, Outcome> outcomes = new LinkedHashMap<>();
      repairs.forEach(
          (serviceClass, times) -> {
            requireNonNull(detectTimes.get(serviceClass)).record(detection);
            outcomes.put(serviceClass.toString(), summarise(serviceClass, times));
          });
      List<String> links =
          lost.stream().map(Link::undirected).distinct().map(before::name).toList();
      recent.addLast(new Entry(links, detectedAt.toString(), millis(detection), outcomes));
      if (recent.size() > KEPT) {
        recent.removeFirst();
      }
      outcomes.forEach(
          (name, outcome) ->
              LOG.info(
                  "Lost {}: {} of {} {} flows recovered, in {} ms",
                  String.join(", ", links),
                  outcome.repaired(),
                  outcome.repaired() + outcome.stranded(),
                  name,
                  Math.round(outcome.lastRepairMs())));
    }
  }

  private Outcome summarise(ServiceClass serviceClass, List<Optional<Duration>> repairs) {
    List<Duration> times = repairs.stream().flatMap(Optional::stream).toList();
    times.forEach(requireNonNull(repairTimes.get(serviceClass))::record);
    return new Outcome(
        times.size(),
        repairs.size() - times.size(),
        times.stream().mapToDouble(FailureLog::millis).average().orElse(0),
        times.stream().mapToDouble(FailureLog::millis).max().orElse(0));
  }

  private static double millis(Duration duration) {
    return duration.toNanos() / 1e6;
  }
}
