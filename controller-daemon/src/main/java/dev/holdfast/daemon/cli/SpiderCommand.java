package dev.holdfast.daemon.cli;

import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.spider.Compilation;
import dev.holdfast.apps.spider.SpiderSettings;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.binding.Problem;
import dev.holdfast.daemon.verify.TopologySource;
import dev.holdfast.verifier.topology.Shapes;
import dev.holdfast.verifier.walk.Names;
import java.io.BufferedWriter;
import java.io.PrintWriter;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "spider",
    description = "Show what the spider app would install.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = SpiderCommand.Compile.class)
final class SpiderCommand {
  @Command(
      name = "compile",
      description = "Print SPIDER's paths and each switch's pipeline, with no network running.")
  static final class Compile implements Runnable {
    @Spec CommandSpec command;
    @Mixin ConfigOption config;

    @Option(
        names = {"-t", "--topology"},
        paramLabel = "FILE",
        description = "GraphML, GML, YAML, or " + Shapes.FORMS + ".")
    @Nullable String topology;

    @Option(names = "--switch", paramLabel = "NAME", description = "Only this switch's pipeline.")
    @Nullable String only;

    @Option(names = "--summary", description = "Only the counts of detours, rules and groups.")
    boolean summary;

    @Option(names = "--graphviz", description = "Only the state machines, for dot.")
    boolean graphviz;

    @Override
    public void run() {
      if (Stream.of(only != null, summary, graphviz).filter(given -> given).count() > 1) {
        throw Failure.badInput("give one of --switch, --summary and --graphviz");
      }
      Layout.Share spider =
          config.read().layout().shares().stream()
              .filter(share -> share.app().settings() instanceof SpiderSettings)
              .findFirst()
              .orElseThrow(
                  () -> Failure.badInput(config.file + " does not name spider under apps:"));
      SpiderSettings settings = (SpiderSettings) spider.app().settings();
      // The command line's own writer would flush each of what may be a million lines.
      PrintWriter out = new PrintWriter(new BufferedWriter(command.commandLine().getOut()));
      if (graphviz) {
        out.print(Compilation.stateMachines(settings));
      } else if (topology == null) {
        throw Failure.badInput("say which network to compile for, with --topology");
      } else {
        Network network = TopologySource.read(topology).build();
        print(out, new Compilation(settings, network, spider.pipeline()), network.topology());
      }
      out.flush();
    }

    private void print(PrintWriter out, Compilation compilation, Topology network) {
      if (!compilation.problems().isEmpty()) {
        throw new InvalidDocumentException(
            config.file.toString(),
            compilation.problems().stream()
                .map(problem -> new Problem(0, "apps.spider", problem))
                .toList());
      }
      if (only != null) {
        compilation.printPipeline(out, find(network, only));
        return;
      }
      compilation.printSummary(out);
      if (!summary) {
        compilation.printPaths(out);
        network.switches().forEach(each -> compilation.printPipeline(out, each));
      }
    }

    private static Switch find(Topology network, String name) {
      try {
        return Names.switchNamed(network, name);
      } catch (IllegalArgumentException e) {
        throw Failure.badInput(String.valueOf(e.getMessage()));
      }
    }
  }
}
