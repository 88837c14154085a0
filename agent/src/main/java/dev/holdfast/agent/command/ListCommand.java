package dev.holdfast.agent.command;

import dev.holdfast.agent.kernel.BpfMaps;
import dev.holdfast.agent.kernel.Site;
import dev.holdfast.agent.program.Program;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

/** {@code holdfast agent list}. */
@Command(name = "list", description = "List what is attached, with options and counters.")
final class ListCommand extends KernelCommand {
  private final Map<String, Program> programs;

  ListCommand(Map<String, Program> programs) {
    this.programs = programs;
  }

  @Override
  void run(PrintWriter out) {
    List<List<String>> rows = new ArrayList<>();
    programs.forEach(
        (name, program) -> {
          for (Site site : program.possibleSites()) {
            BpfMaps maps = new BpfMaps(site.find(name));
            maps.label()
                .map(
                    label ->
                        List.of(name, site.name(), label.options(), program.status(site, maps)))
                .ifPresent(rows::add);
          }
        });
    if (rows.isEmpty()) {
      out.println("No program is attached.");
      return;
    }
    rows.add(0, List.of("PROGRAM", "WHERE", "OPTIONS", "STATUS"));
    String format =
        "%-" + width(rows, 0) + "s  %-" + width(rows, 1) + "s  %-" + width(rows, 2) + "s  %s";
    rows.forEach(row -> out.println(format.formatted(row.toArray()).stripTrailing()));
  }

  private static int width(List<List<String>> rows, int column) {
    return rows.stream().mapToInt(row -> row.get(column).length()).max().orElseThrow();
  }
}
