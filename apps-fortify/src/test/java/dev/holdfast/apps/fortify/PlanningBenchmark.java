package dev.holdfast.apps.fortify;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.fortify.backups.BackupPlanner;
import dev.holdfast.apps.fortify.backups.NamedStrategy;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.core.offline.OfflineController;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.verifier.topology.Shapes;
import java.time.Duration;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jgrapht.Graph;
import org.jgrapht.alg.shortestpath.SuurballeKDisjointShortestPaths;
import org.jgrapht.graph.DefaultEdge;
import org.jgrapht.graph.SimpleDirectedGraph;
import org.slf4j.LoggerFactory;

/** One cold measurement for {@code bin/experiment fortify_planning}, printed as JSON. */
public final class PlanningBenchmark {
  private static final FortifySettings SETTINGS =
      new FortifySettings(
          2,
          NamedStrategy.parse("edge-disjoint"),
          List.of(),
          List.of(),
          Map.of(),
          Duration.ofSeconds(10),
          FortifySettings.Encapsulation.VLAN,
          Optional.empty(),
          Duration.ZERO,
          Optional.empty(),
          Duration.ZERO);

  private PlanningBenchmark() {}

  public static void main(String[] arguments) {
    Topology topology = Shapes.network("fattree:" + arguments[1]).topology();
    List<Link> links = topology.undirectedLinks().stream().toList();
    // A daemon has set its logging up long before it plans.
    LoggerFactory.getILoggerFactory();
    switch (arguments[0]) {
      case "paths" -> time(links, () -> ours(topology, links));
      case "jgrapht" -> time(links, () -> jgrapht(topology, links));
      default -> wholeApp(topology);
    }
  }

  private static void time(List<Link> links, Supplier<Integer> planner) {
    long start = System.nanoTime();
    int paths = planner.get();
    System.out.printf(
        "{\"ms\": %d, \"links\": %d, \"paths\": %d}%n", millisSince(start), links.size(), paths);
  }

  private static int ours(Topology topology, List<Link> links) {
    BackupPlanner planner = new BackupPlanner(SETTINGS.policy(), topology, links);
    return links.stream().mapToInt(link -> planner.plan(link).paths().size()).sum();
  }

  private static int jgrapht(Topology topology, List<Link> links) {
    Graph<DatapathId, DefaultEdge> graph = new SimpleDirectedGraph<>(DefaultEdge.class);
    topology.switches().forEach(each -> graph.addVertex(each.id()));
    topology.links().forEach(link -> graph.addEdge(link.from().switchId(), link.to().switchId()));
    int paths = 0;
    for (Link link : links) {
      DatapathId from = link.from().switchId();
      DatapathId to = link.to().switchId();
      graph.removeEdge(from, to);
      paths += new SuurballeKDisjointShortestPaths<>(graph).getPaths(from, to, 2).size();
      graph.addEdge(from, to);
    }
    return paths;
  }

  /** Times the way from a topology to the messages for the switches, and counts what is ours. */
  private static void wholeApp(Topology topology) {
    Network network = new Network(topology, List.of());
    OfflineController bare = new OfflineController(List.of());
    bare.setNetwork(network);
    OfflineController fortified =
        new OfflineController(List.of(new EnabledApp<>(new FortifyApp(), SETTINGS)));
    long start = System.nanoTime();
    fortified.setNetwork(network);
    long millis = millisSince(start);
    IntSummaryStatistics rules = new IntSummaryStatistics();
    IntSummaryStatistics groups = new IntSummaryStatistics();
    for (Switch each : topology.switches()) {
      rules.accept(fortified.rules(each.id()).size() - bare.rules(each.id()).size());
      groups.accept(fortified.groups(each.id()).size() - bare.groups(each.id()).size());
    }
    System.out.printf(
        "{\"ms\": %d, \"meanRules\": %d, \"mostRules\": %d, \"meanGroups\": %d}%n",
        millis, Math.round(rules.getAverage()), rules.getMax(), Math.round(groups.getAverage()));
  }

  private static long millisSince(long start) {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
  }
}
