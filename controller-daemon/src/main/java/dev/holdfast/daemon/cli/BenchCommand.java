package dev.holdfast.daemon.cli;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.bench.Benchmark;
import dev.holdfast.daemon.http.Json;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Locale;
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

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public void run() {
    Benchmark.Result result = measure();
    if (result.answersPerSecond() == 0) {
      throw Failure.atRunTime("the controller at " + controller + " sent no packet back");
    }
    PrintWriter out = command.commandLine().getOut();
    if (json) {
      out.println(Json.write(result));
    } else {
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
  }

  private Benchmark.Result measure() {
    try {
      checkArgument(switches >= 1 && switches <= 10_000, "--switches is from 1 to 10000");
      checkArgument(outstanding >= 1 && outstanding <= 10_000, "--outstanding is from 1 to 10000");
      return Benchmark.run(
          Endpoint.parse(controller),
          switches,
          outstanding,
          Durations.parse(warmUp),
          Durations.parse(duration));
    } catch (IllegalArgumentException e) {
      throw Failure.badInput(String.valueOf(e.getMessage()));
    } catch (IOException e) {
      throw Failure.atRunTime(String.valueOf(e.getMessage()));
    }
  }
}
