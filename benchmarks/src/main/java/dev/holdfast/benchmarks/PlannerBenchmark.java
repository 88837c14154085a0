package dev.holdfast.benchmarks;

import dev.holdfast.api.topology.Network;
import dev.holdfast.core.offline.OfflineController;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.statistics.Counters;
import dev.holdfast.daemon.config.ConfigurationReader;
import dev.holdfast.daemon.logging.Logging;
import dev.holdfast.verifier.topology.Shapes;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Each app's planners and the core's reconciliation, as far as the messages that they would send.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Fork(value = 1, jvmArgs = "-XX:+UseSerialGC")
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 3, time = 1)
@SuppressWarnings("NullAway.Init") // JMH fills in the parameters and calls the set-up.
public class PlannerBenchmark {
  @Param({"forwarding", "forwarding, fortify", "classrecovery", "spider", "inflex", "spray"})
  public String apps;

  @Param("fattree:4")
  public String topology;

  private List<EnabledApp<?>> enabled;
  private Network whole;
  private List<Network> damaged;
  private OfflineController running;
  private int turn;

  @Setup
  public void setUp() {
    Logging.show(Logging.Detail.ERROR);
    enabled =
        new ConfigurationReader(Path.of("benchmark.yaml"))
            .read("apps: {" + apps + "}").layout().shares().stream()
                .<EnabledApp<?>>map(Layout.Share::app)
                .toList();
    whole = Shapes.network(topology);
    damaged =
        whole.topology().undirectedLinks().stream()
            .map(link -> whole.with(whole.topology().without(List.of(link))))
            .toList();
    running = planEverything();
  }

  @Benchmark
  public OfflineController planEverything() {
    OfflineController controller =
        new OfflineController(enabled, (switchId, message) -> {}, new Counters() {}, true);
    controller.setNetwork(whole);
    return controller;
  }

  @Benchmark
  public OfflineController loseAndRegainALink() {
    turn = (turn + 1) % damaged.size();
    running.setNetwork(damaged.get(turn));
    running.setNetwork(whole);
    return running;
  }
}
