package dev.holdfast.daemon.cli;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.bench.NetworkBenchmark;
import dev.holdfast.daemon.bench.PacketBenchmark;
import dev.holdfast.daemon.http.Json;
import dev.holdfast.daemon.verify.TopologySource;
import dev.holdfast.verifier.topology.Shapes;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code holdfast bench}. */
@Command(
    name = "bench",
    description = "Measure how fast any OpenFlow 1.3 controller answers emulated switches.",
    showDefaultValues = true)
final class BenchCommand implements Runnable {
  @Spec CommandSpec command;

  @Option(
      names = "--controller",
      required = true,
      paramLabel = "HOST:PORT",
      description = "The controller to load. Never one that runs a real network.")
  String controller;

  @Option(
      names = "--switches",
      paramLabel = "N",
      defaultValue = "16",
      description = "Switches, with four hosts each.")
  int switches;

  @Option(
      names = "--outstanding",
      paramLabel = "N",
      defaultValue = "256",
      description = "Unanswered packet-ins for each switch.")
  int outstanding;

  @Option(
      names = "--warm-up",
      paramLabel = "TIME",
      defaultValue = "5s",
      description = "Load before measuring.")
  String warmUp;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      defaultValue = "5s",
      description = "Time to measure.")
  String duration;

  @Option(
      names = "--topology",
      paramLabel = "FILE",
      description =
          "Instead of packet-ins, time the set-up and repair of this network: a file, or "
              + Shapes.FORMS
              + ".")
  @Nullable String topology;

  @Option(
      names = "--hosts",
      paramLabel = "N",
      defaultValue = "10",
      description = "With --topology: hosts on each switch.")
  int hosts;

  @Option(
      names = "--failures",
      paramLabel = "N",
      defaultValue = "5",
      description = "With --topology: links to cut.")
  int failures;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public void run() {
    PrintWriter out = command.commandLine().getOut();
    try {
      if (topology == null) {
        measurePackets(out);
      } else {
        measureNetwork(topology, out);
      }
    } catch (IllegalArgumentException e) {
      throw Failure.badInput(String.valueOf(e.getMessage()));
    } catch (IOException e) {
      throw Failure.atRunTime(String.valueOf(e.getMessage()));
    }
  }

  private void measurePackets(PrintWriter out) throws IOException {
    checkArgument(switches >= 1 && switches <= 10_000, "--switches is from 1 to 10000");
    checkArgument(outstanding >= 1 && outstanding <= 10_000, "--outstanding is from 1 to 10000");
    PacketBenchmark.Result result =
        PacketBenchmark.run(
            Endpoint.parse(controller),
            switches,
            outstanding,
            Durations.parse(warmUp),
            Durations.parse(duration));
    if (result.answersPerSecond() == 0) {
      throw Failure.atRunTime("the controller at " + controller + " sent no packet back");
    }
    if (json) {
      out.println(Json.write(result));
      return;
    }
    out.printf(
        Locale.ROOT,
        "%,.0f answers/s, %,.0f flow-mods/s, %,d packets lost%n",
        result.answersPerSecond(),
        result.flowModsPerSecond(),
        result.lost());
    out.printf(
        Locale.ROOT,
        "Latency: median %,.0f us, 95%% %,.0f us, 99%% %,.0f us, worst %,.0f us%n",
        result.latency50(),
        result.latency95(),
        result.latency99(),
        result.latencyMax());
  }

  private void measureNetwork(String name, PrintWriter out) throws IOException {
    checkArgument(hosts >= 1 && hosts <= 200, "--hosts is from 1 to 200");
    checkArgument(failures >= 0 && failures <= 1000, "--failures is from 0 to 1000");
    NetworkBenchmark.Result result =
        NetworkBenchmark.run(
            Endpoint.parse(controller),
            TopologySource.read(name).build().topology(),
            hosts,
            failures);
    if (json) {
      out.println(Json.write(result));
      return;
    }
    out.printf(
        Locale.ROOT,
        "%,d switches, %,d links and %,d hosts set up in %.1f s, with %,d rules%n",
        result.switches(),
        result.links(),
        result.hosts(),
        result.seconds(),
        result.rules());
    for (NetworkBenchmark.Repair repair : result.repairs()) {
      out.printf(
          Locale.ROOT,
          "Link cut: first rule after %.1f ms, last of %,d after %.1f ms; %,d changed nothing%n",
          repair.firstMillis(),
          repair.flowMods(),
          repair.lastMillis(),
          repair.unchanged());
    }
  }
}
