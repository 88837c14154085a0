package dev.holdfast.agent.command;

import static java.util.Objects.requireNonNull;

import dev.holdfast.agent.kernel.Site;
import dev.holdfast.agent.program.CgroupChoice;
import dev.holdfast.agent.program.PortChoice;
import dev.holdfast.agent.program.Program;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code holdfast agent remove}. */
@Command(
    name = "remove",
    description = "Remove programs from the places named, or from everywhere.")
final class RemoveCommand extends KernelCommand {
  private final Map<String, Program> programs;

  @Parameters(paramLabel = "PROGRAM", description = "The programs to remove.")
  private List<String> names = new ArrayList<>();

  @Option(names = "--all", description = "Remove every program of the agent.")
  private boolean all;

  @Mixin private PortChoice ports = new PortChoice();
  @Mixin private CgroupChoice cgroups = new CgroupChoice();

  RemoveCommand(Map<String, Program> programs) {
    this.programs = programs;
  }

  @Override
  void checkUsage() {
    if (all != names.isEmpty() || !programs.keySet().containsAll(names)) {
      throw new IllegalArgumentException(
          "give either --all or some of these programs: " + String.join(", ", programs.keySet()));
    }
  }

  @Override
  void run(PrintWriter out) {
    List<Site> chosen = new ArrayList<>(ports.resolve());
    chosen.addAll(cgroups.resolve());
    boolean removed = false;
    for (String name : all ? programs.keySet() : names) {
      Program program = requireNonNull(programs.get(name));
      for (Site site : chosen.isEmpty() ? program.possibleSites() : chosen) {
        if (!site.find(name).isEmpty()) {
          site.detach(name);
          out.println(name + " removed from " + site.name());
          removed = true;
        }
      }
    }
    if (!removed) {
      out.println("Nothing to remove.");
    }
  }
}
