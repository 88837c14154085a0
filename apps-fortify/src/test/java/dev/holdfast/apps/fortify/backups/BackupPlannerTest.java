package dev.holdfast.apps.fortify.backups;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableMap;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.verifier.topology.Shapes;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jgrapht.Graph;
import org.jgrapht.alg.shortestpath.SuurballeKDisjointShortestPaths;
import org.jgrapht.graph.DefaultEdge;
import org.jgrapht.graph.SimpleDirectedGraph;
import org.junit.jupiter.api.Test;

class BackupPlannerTest {
  private static final Topology FIGURE_5 =
      Shapes.network("s5-s4 s5-s2 s2-s1 s1-s4 s5-s3 s3-s2 s2-s4").topology();
  private static final Constraints NONE = new Constraints(List.of(), List.of());

  @Test
  void findsAsManyAndAsShortPathsAsJGraphT() {
    for (int seed = 0; seed < 40; seed++) {
      Topology topology = randomTopology(seed);
      Graph<DatapathId, DefaultEdge> graph = new SimpleDirectedGraph<>(DefaultEdge.class);
      topology.switches().forEach(each -> graph.addVertex(each.id()));
      topology.links().forEach(link -> graph.addEdge(link.from().switchId(), link.to().switchId()));
      BackupPlanner planner = planner(topology, DisjointPaths.EDGE, 3, NONE);
      for (Link link : links(topology)) {
        graph.removeEdge(link.from().switchId(), link.to().switchId());
        var expected =
            new SuurballeKDisjointShortestPaths<>(graph)
                .getPaths(link.from().switchId(), link.to().switchId(), 3);
        graph.addEdge(link.from().switchId(), link.to().switchId());
        List<List<Link>> paths = planner.plan(link).paths();
        assertThat(paths)
            .hasSameSizeAs(expected)
            .isSortedAccordingTo(Comparator.comparing(List::size));
        assertThat(paths.stream().flatMap(List::stream).map(Link::undirected))
            .doesNotHaveDuplicates()
            .hasSize(expected.stream().mapToInt(path -> path.getLength()).sum());
      }
    }
  }

  @Test
  void nodeDisjointPathsShareNoSwitch() {
    assertThat(plan(DisjointPaths.NODE, NONE)).containsExactly("s4 s2 s5");
    for (int seed = 0; seed < 20; seed++) {
      Topology topology = randomTopology(seed);
      BackupPlanner planner = planner(topology, DisjointPaths.NODE, 3, NONE);
      for (Link link : links(topology)) {
        assertThat(
                planner.plan(link).paths().stream()
                    .flatMap(path -> path.stream().skip(1))
                    .map(hop -> hop.from().switchId()))
            .doesNotHaveDuplicates();
      }
    }
  }

  @Test
  void losingALinkMovesOnlyTheBackupsThatCrossIt() {
    Topology whole = Shapes.network("fattree:4").topology();
    BackupPlanner before = planner(whole, DisjointPaths.EDGE, 2, NONE);
    for (Link lost : links(whole)) {
      BackupPlanner after = planner(whole.without(List.of(lost)), DisjointPaths.EDGE, 2, NONE);
      for (Link link : links(whole)) {
        List<List<Link>> paths = before.plan(link).paths();
        if (paths.stream().flatMap(List::stream).map(Link::undirected).noneMatch(lost::equals)) {
          assertThat(after.plan(link).paths()).isEqualTo(paths);
        }
      }
    }
  }

  @Test
  void parallelLinksBackEachOtherUp() {
    Topology twins = Shapes.network("s1-s2 s1-s2").topology();
    assertThat(planner(twins, DisjointPaths.NODE, 2, NONE).plan(links(twins).get(0)).paths())
        .containsExactly(List.of(links(twins).get(1)));
  }

  @Test
  void avoidsSwitchesAndLinks() {
    assertThat(plan(DisjointPaths.EDGE, avoid("s1"))).containsExactly("s4 s2 s5");
    assertThat(plan(DisjointPaths.EDGE, avoid("s4-s2"))).containsExactly("s4 s1 s2 s5");
    assertThat(plan(DisjointPaths.EDGE, avoid("s5:3-s2:2"))).containsExactly("s4 s2 s3 s5");
    assertThat(plan(DisjointPaths.EDGE, avoid("s2"))).isEmpty();
    assertThat(plan(DisjointPaths.EDGE, avoid("s5"))).as("the link's own end").hasSize(2);
  }

  @Test
  void theFirstBackupPassesWhatIsIncluded() {
    assertThat(plan(DisjointPaths.EDGE, include("s1")))
        .containsExactly("s4 s1 s2 s5", "s4 s2 s3 s5");
    assertThat(plan(DisjointPaths.EDGE, include("s2-s3")))
        .containsExactly("s4 s2 s3 s5", "s4 s1 s2 s5");
    assertThat(plan(DisjointPaths.EDGE, include("s3", "s1"))).startsWith("s4 s1 s2 s3 s5");
    assertThat(plan(DisjointPaths.NODE, include("s1"))).containsExactly("s4 s1 s2 s5");
  }

  @Test
  void anInclusionThatCannotBeMetLeavesOrdinaryBackups() {
    BackupPlanner.Backups backups =
        planner(FIGURE_5, DisjointPaths.EDGE, 2, include("s9")).plan(primary());
    assertThat(backups.missesInclusion()).isTrue();
    assertThat(backups.paths()).hasSize(2);
  }

  @Test
  void aLinksOwnConstraintsOverrideTheGeneralOnes() {
    BackupPolicy policy =
        new BackupPolicy(
            DisjointPaths.EDGE,
            1,
            avoid("s1"),
            ImmutableMap.of(
                Place.parse("s5-s4"), include("s1"), Place.parse("s5-s1"), avoid("s7")));
    BackupPlanner planner = new BackupPlanner(policy, FIGURE_5, links(FIGURE_5));
    assertThat(planner.plan(primary()).paths())
        .map(BackupPlannerTest::name)
        .containsExactly("s4 s1 s2 s5");
    assertThat(policy.unknownPlaces(FIGURE_5, links(FIGURE_5)))
        .map(Place::text)
        .containsExactly("s7", "s5-s1");
  }

  @Test
  void namesMayHoldDashes() {
    Topology named =
        Topology.of(
            FIGURE_5.switches().stream()
                .map(each -> new Switch(each.id(), "br-" + each.name(), each.ports()))
                .toList(),
            FIGURE_5.links());
    assertThat(Place.parse("br-s5-br-s4").asLinks(named, links(named))).containsExactly(primary());
  }

  @Test
  void aStrategysUnsoundPathsAreLeftOut() {
    List<Link> sound =
        planner(FIGURE_5, DisjointPaths.EDGE, 1, NONE).plan(primary()).paths().get(0);
    List<Link> twice = List.of(sound.get(0), sound.get(0).reversed(), sound.get(0), sound.get(1));
    assertThat(
            plan(
                strategy(
                    request ->
                        List.of(
                            List.of(), List.of(request.link()), sound.subList(0, 1), twice, sound)),
                NONE))
        .containsExactly("s4 s2 s5");
    assertThat(
            plan(
                strategy(
                    request -> {
                      throw new IllegalStateException("a bug in the strategy");
                    }),
                NONE))
        .isEmpty();
  }

  @Test
  void anUnknownStrategyIsNamedWithTheChoices() {
    assertThatThrownBy(() -> NamedStrategy.parse("best"))
        .hasMessageContaining("'best' is not one of edge-disjoint, node-disjoint");
  }

  private static BackupStrategy strategy(BackupStrategy.Chooser chooser) {
    return new BackupStrategy() {
      @Override
      public String name() {
        return "test";
      }

      @Override
      public Chooser on(Topology topology) {
        return chooser;
      }
    };
  }

  private static Constraints avoid(String place) {
    return new Constraints(List.of(), List.of(Place.parse(place)));
  }

  private static Constraints include(String... places) {
    return new Constraints(Stream.of(places).map(Place::parse).toList(), List.of());
  }

  private static Link primary() {
    return Place.parse("s5-s4").asLinks(FIGURE_5, links(FIGURE_5)).get(0);
  }

  private static List<String> plan(BackupStrategy strategy, Constraints constraints) {
    return planner(FIGURE_5, strategy, 2, constraints).plan(primary()).paths().stream()
        .map(BackupPlannerTest::name)
        .toList();
  }

  private static String name(List<Link> path) {
    return Stream.concat(Stream.of(path.get(0).from()), path.stream().map(Link::to))
        .map(port -> FIGURE_5.name(port.switchId()))
        .collect(Collectors.joining(" "));
  }

  private static BackupPlanner planner(
      Topology topology, BackupStrategy strategy, int count, Constraints constraints) {
    return new BackupPlanner(
        new BackupPolicy(strategy, count, constraints, Map.of()), topology, links(topology));
  }

  private static List<Link> links(Topology topology) {
    return topology.undirectedLinks().stream().toList();
  }

  private static Topology randomTopology(int seed) {
    Random random = new Random(seed);
    StringJoiner links = new StringJoiner(" ").add("s1-s13");
    for (int a = 1; a <= 12; a++) {
      for (int b = a + 1; b <= 12; b++) {
        if (random.nextInt(10) < 3) {
          links.add("s" + a + "-s" + b);
        }
      }
    }
    return Shapes.network(links.toString()).topology();
  }
}
