package dev.holdfast.apps.spider;

import static dev.holdfast.apps.spider.Networks.HEARTBEAT;
import static dev.holdfast.apps.spider.Networks.NO_HOLD;
import static dev.holdfast.apps.spider.Networks.demand;
import static dev.holdfast.apps.spider.Networks.settings;
import static dev.holdfast.apps.spider.Networks.time;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.testkit.TestNetwork;
import dev.holdfast.verifier.analysis.Question;
import dev.holdfast.verifier.analysis.Report;
import dev.holdfast.verifier.topology.Shapes;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** Runs the compiled pipelines on modelled switches. */
class SpiderAppTest {
  private static final String TWO_WAYS = "h1-s1 h2-s4 s1-s2 s2-s3 s3-s4 s1-s5 s5-s6 s6-s7 s7-s4";
  private static final String PRIMARY = "s1 s2 s3 s4";
  private static final String DETOUR = "s1 s5 s6 s7 s4";
  private static final String BOUNCE = "s1 s2 s3 s2 " + DETOUR;
  private static final SpiderSettings.Hold HOLD = new SpiderSettings.Hold(time("2s"), time("5s"));

  private static TestNetwork start(String topology, SpiderSettings settings) {
    return TestNetwork.of(topology).start(new SpiderApp(), settings);
  }

  private static SpiderSettings holding(SpiderSettings.Hold detour, SpiderSettings.Hold back) {
    return new SpiderSettings(List.of(), time("1s"), detour, back, HEARTBEAT, time("10ms"));
  }

  private static String path(TestNetwork network) {
    return String.join(" ", network.send("h1", "h2").assertDeliveredBySwitches().path());
  }

  private static List<String> pathsEachSecond(TestNetwork network, int count) {
    return Stream.generate(() -> path(network.advance(time("1001ms")))).limit(count).toList();
  }

  @Test
  void reroutesLocally() {
    TestNetwork network = start(TWO_WAYS, settings()).stopController();
    assertThat(path(network.failLink("s1-s2"))).isEqualTo(DETOUR);
    assertThat(path(network.restoreLink("s1-s2"))).isEqualTo(PRIMARY);
  }

  @Test
  void bouncesOnceThenRedirectsUntilAProbeReturns() {
    TestNetwork network = start(TWO_WAYS, settings()).stopController().failLink("s3-s4");
    assertThat(path(network)).isEqualTo(BOUNCE);
    assertThat(path(network)).isEqualTo(DETOUR);
    assertThat(pathsEachSecond(network, 3)).containsOnly(DETOUR);
    assertThat(path(network.restoreLink("s3-s4"))).as("no probe is due").isEqualTo(DETOUR);
    assertThat(pathsEachSecond(network, 2)).containsExactly(DETOUR, PRIMARY);
  }

  @Test
  void theMoveToTheDetourWaitsForAGapOrTheLimit() {
    TestNetwork network = start(TWO_WAYS, holding(HOLD, NO_HOLD)).stopController();
    assertThat(path(network.failLink("s3-s4"))).isEqualTo(BOUNCE);
    assertThat(pathsEachSecond(network, 5)).containsExactly(BOUNCE, BOUNCE, BOUNCE, BOUNCE, DETOUR);

    network = start(TWO_WAYS, holding(HOLD, NO_HOLD)).stopController();
    assertThat(path(network.failLink("s3-s4"))).isEqualTo(BOUNCE);
    assertThat(path(network.advance(time("2001ms")))).isEqualTo(DETOUR);
  }

  @Test
  void theMoveBackWaitsForAGapOrTheLimit() {
    TestNetwork network = resolvedFault();
    assertThat(pathsEachSecond(network, 5))
        .containsExactly(DETOUR, DETOUR, DETOUR, DETOUR, PRIMARY);
    assertThat(path(resolvedFault().advance(time("2001ms")))).isEqualTo(PRIMARY);
  }

  private static TestNetwork resolvedFault() {
    TestNetwork network = start(TWO_WAYS, holding(NO_HOLD, HOLD)).stopController();
    path(network.failLink("s3-s4"));
    assertThat(pathsEachSecond(network.restoreLink("s3-s4"), 1)).containsExactly(DETOUR);
    return network;
  }

  @Test
  void aPlannedFailureChangesNoRoute() {
    TestNetwork network = start(TWO_WAYS, settings());
    List<Rule> before = demandRules(network);
    assertThat(demandRules(network.failLink("s2-s3"))).isNotEmpty().isEqualTo(before);
    assertThat(demandRules(network.restoreLink("s2-s3").failSwitch("s3"))).isEqualTo(before);
    assertThat(demandRules(network.restoreSwitch("s3"))).isEqualTo(before);
  }

  private static List<Rule> demandRules(TestNetwork network) {
    return network.rules("s1").stream()
        .filter(rule -> rule.match().term(Field.ETH_SRC) != null)
        .filter(rule -> rule.match().term(Field.ETH_DST) != null)
        .sorted(Comparator.comparing(Rule::toString))
        .toList();
  }

  @Test
  void theControllerRepairsAnUnplannedFailureAndProtectsTheRepair() {
    TestNetwork network = start("torus:3x3", settings()).stopController();
    List<String> detour = network.failLink("s1-s2").send("h1", "h2").path();
    network.failLink(detour.get(1) + "-" + detour.get(2)).send("h1", "h2").assertLost();
    network.resumeController().assertAllDelivered();
    List<String> repaired = network.send("h1", "h2").path();
    network.stopController().failLink(repaired.get(0) + "-" + repaired.get(1));
    network.send("h1", "h2").assertDeliveredBySwitches();
  }

  @Test
  void carriesOnlyListedDemands() {
    TestNetwork network = start("ring:5", settings(demand(1, 3))).stopController();
    network.send("h3", "h1").assertDeliveredBySwitches();
    network.send("h1", "h2").assertLost();
  }

  @Test
  void survivesOnGivenEndToEndPaths() {
    start(TWO_WAYS + " s2-s6 s3-s7", settings(demand(1, 2, PRIMARY, DETOUR))).assertSurvives(1);
  }

  @Property(tries = 25)
  void survivesAnyLinkOrSwitchInEveryState(@ForAll long seed, @ForAll boolean holds) {
    Report report =
        TestNetwork.of(Networks.random(seed))
            .start(new SpiderApp(), holds ? holding(HOLD, HOLD) : settings())
            .verify(Question.upTo(1).withParts(Question.Parts.BOTH));
    assertThat(report.violations()).as("%s", report).isZero();
  }

  @Test
  void needsFewerRulesThanTheOriginal() {
    Network grid = Shapes.network("grid:5x5");
    List<Host> outer =
        grid.hosts().stream()
            .filter(host -> grid.topology().linksFrom(host.location().switchId()).size() < 4)
            .toList();
    Plan plan = Planner.plan(List.of(), new Network(grid.topology(), outer));
    Map<DatapathId, Long> counts =
        Compiler.compile(plan, Networks.PIPELINE, settings()).rules().stream()
            .collect(Collectors.groupingBy(Program.Entry::switchId, Collectors.counting()));
    assertThat(plan.routes()).hasSize(240);
    assertThat(counts.values()).allMatch(count -> count <= 968);
    assertThat(counts.values().stream().mapToLong(count -> count).sum()).isLessThan(25 * 775);
  }
}
