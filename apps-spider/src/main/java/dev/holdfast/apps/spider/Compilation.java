package dev.holdfast.apps.spider;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import java.io.PrintWriter;
import java.util.Comparator;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What SPIDER would install in a network, worked out with none running, as text for people. */
public final class Compilation {
  private final Topology topology;
  private final Pipeline pipeline;
  private final Plan plan;
  private final Map<DatapathId, List<Rule>> rules;
  private final Map<DatapathId, List<Group>> groups;

  /** Plans and compiles, just as the running app does. */
  public Compilation(SpiderSettings settings, Network network, Pipeline pipeline) {
    this.pipeline = pipeline;
    topology = network.topology();
    plan = Planner.plan(settings.demands(), network);
    Program program = Compiler.compile(plan, pipeline, settings);
    rules = bySwitch(program.rules());
    groups = bySwitch(program.groups());
  }

  /** Returns the state machines in Graphviz's language. They are the same in any network. */
  public static String stateMachines(SpiderSettings settings) {
    return StateDiagrams.draw(settings);
  }

  /** Returns what the settings ask for that the network does not allow. */
  public List<String> problems() {
    return plan.problems();
  }

  /** Prints how much is protected, and how many rules that takes. */
  public void printSummary(PrintWriter out) {
    out.println("# " + plan.coverage());
    printSizes(out, "rules", rules);
    printSizes(out, "groups", groups);
  }

  /** Prints each demand's primary path, and its detour for each failure. */
  public void printPaths(PrintWriter out) {
    for (Route route : plan.routes()) {
      List<Link> primary = route.paths().primary();
      out.println(
          "# %s > %s: %s"
              .formatted(
                  route.source().mac(),
                  route.destination().mac(),
                  name(route.switchAt(0), primary)));
      for (int hop = 0; hop < primary.size(); hop++) {
        String failure = topology.name(primary.get(hop));
        Detour detour = route.paths().detour(hop).orElse(null);
        if (detour == null) {
          out.println("#   without " + failure + ": no detour");
          continue;
        }
        out.println(
            "#   without %s%s: %s %s"
                .formatted(
                    failure,
                    detour.avoidsSwitch() ? " or " + topology.name(route.switchAt(hop + 1)) : "",
                    detour.isRemote() ? "back to" : "from",
                    name(route.switchAt(detour.redirect()), detour.links())));
      }
    }
  }

  /** Prints a switch's groups and rules, in the syntax of {@code ovs-ofctl}. */
  public void printPipeline(PrintWriter out, Switch target) {
    out.println("\n# switch " + target.name());
    groups.getOrDefault(target.id(), List.of()).forEach(out::println);
    for (Table table : Table.values()) {
      int number = table.in(pipeline);
      out.println("# table " + number + ": " + table.purpose);
      rules.getOrDefault(target.id(), List.of()).stream()
          .filter(rule -> rule.table() == number)
          .sorted(Comparator.comparingInt(rule -> -rule.priority()))
          .forEach(out::println);
    }
  }

  private void printSizes(
      PrintWriter out, String what, Map<DatapathId, ? extends List<?>> entries) {
    IntSummaryStatistics sizes =
        plan.switches().stream()
            .mapToInt(id -> entries.containsKey(id) ? entries.get(id).size() : 0)
            .summaryStatistics();
    if (sizes.getCount() > 0) {
      out.println(
          "# %s per switch: min %s, mean %s, max %s"
              .formatted(what, sizes.getMin(), Math.round(sizes.getAverage()), sizes.getMax()));
    }
  }

  private String name(DatapathId start, List<Link> path) {
    return Stream.concat(Stream.of(start), path.stream().map(link -> link.to().switchId()))
        .map(topology::name)
        .collect(Collectors.joining(" "));
  }

  private static <T> Map<DatapathId, List<T>> bySwitch(List<Program.Entry<T>> entries) {
    return entries.stream()
        .collect(
            Collectors.groupingBy(
                Program.Entry::switchId,
                Collectors.mapping(Program.Entry::value, Collectors.toList())));
  }
}
