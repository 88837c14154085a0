package dev.holdfast.daemon.cli;

import com.google.common.base.Throwables;
import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.wire.MalformedMessageException;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.config.Configuration;
import dev.holdfast.daemon.config.ConfigurationReader;
import dev.holdfast.daemon.http.Json;
import dev.holdfast.daemon.logging.Logging;
import dev.holdfast.daemon.logging.PlainText;
import dev.holdfast.daemon.verify.Snapshot;
import dev.holdfast.daemon.verify.SnapshotJson;
import dev.holdfast.daemon.verify.TopologySource;
import dev.holdfast.verifier.topology.Shapes;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options that {@code verify} and {@code trace} share: whose rules, and what is down. */
final class RuleSource {
  @Spec(Spec.Target.MIXEE)
  CommandSpec command;

  @Mixin ApiClient api;

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description =
          "Plan the rules with this configuration's apps. Default: read them from the running daemon's switches.")
  @Nullable Path config;

  @Option(
      names = {"-t", "--topology"},
      paramLabel = "FILE",
      description = "With --config: GraphML, GML, YAML, or " + Shapes.FORMS + ".")
  @Nullable String topology;

  @Option(
      names = "--fail",
      paramLabel = "NAME",
      split = ",",
      description = "A link (s1-s2, or s1:2) or a switch that is down. Repeatable.")
  List<String> failed = new ArrayList<>();

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  Snapshot read() {
    if (config == null && topology == null) {
      return readLive();
    }
    if (config == null || topology == null) {
      throw Failure.badInput(
          "--config and --topology go together; with neither, the running daemon is asked");
    }
    if (command.commandLine().getParseResult().hasMatchedOption("--api")) {
      throw Failure.badInput("give --api for a running daemon or --config for a plan, not both");
    }
    Configuration configuration = new ConfigurationReader(config).read();
    if (configuration.layout().relays()) {
      throw Failure.badInput(
          "with this configuration another controller makes the rules, so they cannot be planned"
              + " here; start the network and leave out --config and --topology");
    }
    Network network = TopologySource.read(topology).build();
    // The apps' warnings, such as of links that they cannot protect, are worth seeing.
    Logging.show(
        configuration.logLevel() == Logging.Detail.INFO
            ? Logging.Detail.WARN
            : configuration.logLevel());
    try {
      return Snapshot.plan(configuration.layout(), network);
    } catch (RuntimeException e) {
      throw Failure.atRunTime(
          "the apps could not plan this network: " + Throwables.getRootCause(e));
    }
  }

  private Snapshot readLive() {
    try {
      return SnapshotJson.parse(api.get("snapshot"));
    } catch (IllegalArgumentException | IndexOutOfBoundsException | MalformedMessageException e) {
      throw Failure.atRunTime("the daemon's snapshot cannot be read: " + e.getMessage());
    }
  }

  /** Runs a step whose refusals are the user's doing, as a name that the network lacks is. */
  static <T> T refusingBadInput(Supplier<T> step) {
    try {
      return step.get();
    } catch (IllegalArgumentException e) {
      throw Failure.badInput(String.valueOf(e.getMessage()));
    }
  }

  void print(Object answer, List<String> lines) {
    PrintWriter out = command.commandLine().getOut();
    if (json) {
      out.println(Json.write(answer));
    } else {
      lines.forEach(line -> out.println(PlainText.escape(line)));
    }
  }
}
