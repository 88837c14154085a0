package dev.holdfast.apps.classrecovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.testkit.Outcome;
import dev.holdfast.testkit.TestNetwork;
import dev.holdfast.verifier.analysis.Question;
import dev.holdfast.verifier.topology.Shapes;
import dev.holdfast.verifier.walk.Verdict;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ClassRecoveryAppTest {
  private static final String GOLD = "udp,tp_dst=5001";
  private static final String SILVER = "udp,ip_dscp=10";
  private static final String BRONZE = "udp,tp_dst=9";

  /** Paths of one, two and three links. */
  private static final String THREE_WAYS = "h1-s1 s1-s2 s1-s3 s3-s2 s1-s4 s4-s5 s5-s2 s2-h2";

  /** The shortest path, s1 s2 s3 s4, blocks both paths of the only pair. */
  private static final String TRAP =
      "h1-s1 s1-s2 s2-s3 s3-s4 s1-s5 s5-s6 s6-s3 s2-s7 s7-s8 s8-s4 s4-h2";

  private static final ClassRecoverySettings.Classes CLASSES = classes(GOLD);

  private CostFunction cost = CostFunction.FIXED;
  private Optional<ClassRecoverySettings.Prefixes> aggregate = Optional.empty();
  private int maxFlows = 1000;
  private TestNetwork network;

  private static ClassRecoverySettings.Classes classes(String gold) {
    return new ClassRecoverySettings.Classes(
        List.of(Match.parse(gold)), List.of(Match.parse(SILVER)), List.of(Match.ANY));
  }

  private ClassRecoverySettings settings() {
    return new ClassRecoverySettings(
        CLASSES, aggregate, cost, 3, 1, Duration.ofSeconds(1), Duration.ofSeconds(10), maxFlows);
  }

  private void start(String topology) {
    network = TestNetwork.of(topology).start(new ClassRecoveryApp(), settings());
  }

  private Outcome send(String traffic) {
    return network.send("h1", "h2", traffic);
  }

  /** Sends a flow's first packet, and returns what becomes of its second. */
  private Outcome establish(String traffic) {
    send(traffic).assertDelivered();
    return send(traffic);
  }

  private Report report() {
    return (Report) network.state("classrecovery");
  }

  private static List<String> paths(Outcome outcome) {
    return outcome.receipts().stream().map(each -> String.join(" ", each.path())).toList();
  }

  @Test
  void goldFindsThePairThatPruningTheShortestPathMisses() {
    start(TRAP);
    assertThat(paths(establish(GOLD)))
        .containsExactlyInAnyOrder("s1 s2 s7 s8 s4", "s1 s5 s6 s3 s4");
  }

  @Test
  void aSurvivorThatBlocksEveryPairIsGivenUp() {
    start(TRAP + " s1-s4");
    assertThat(paths(establish(GOLD))).containsExactlyInAnyOrder("s1 s4", "s1 s2 s3 s4");
    network.failLink("s1-s4");
    assertThat(paths(send(GOLD))).containsExactlyInAnyOrder("s1 s2 s7 s8 s4", "s1 s5 s6 s3 s4");
  }

  @Test
  void withNoPairAFlowIsCarriedWithAWarningUntilThereIsOne() {
    start("h1-s1 s1-s2 s1-s2 s2-h2");
    network.failLink("s1:3");
    establish(GOLD).assertDeliveredBySwitches();
    assertThat(report().warnings()).singleElement().asString().contains("s1 to s2", "gold");
    network.restoreLink("s1:3");
    assertThat(send(GOLD).receipts()).hasSize(2);
    assertThat(report().warnings()).isEmpty();
  }

  @Test
  void aFlowThatLostEveryPathKeepsItsRulesAndComesBackWithTheLink() {
    start("h1-s1 s1-s2 s2-h2");
    establish(BRONZE);
    network.failLink("s1-s2");
    assertThat(send(BRONZE).assertLost().packetIns()).isZero();
    assertThat(report().failures().get(0).classes().get("bronze").stranded()).isOne();
    send(GOLD);
    assertThat(send(GOLD).assertLost().packetIns()).isZero();
    network.stopController().restoreLink("s1-s2");
    send(BRONZE).assertDeliveredBySwitches();
    network.resumeController();
    send(GOLD).assertDeliveredBySwitches();
  }

  @Test
  void silverIsRestoredWhenTheSwitchThatBothPathsShareFails() {
    start("h1-s1 s1-s3 s1-s3 s3-s2 s3-s2 s1-s4 s4-s5 s5-s2 s2-h2");
    establish(SILVER);
    assertThat(report().flows().get(0).paths()).allMatch(path -> path.contains("s3")).hasSize(2);
    network.failSwitch("s3");
    assertThat(paths(send(SILVER))).containsExactly("s1 s4 s5 s2");
  }

  @Test
  void aClassMayBeNamedByAFieldOutsideTheFiveTuple() {
    start(THREE_WAYS);
    establish(BRONZE);
    establish(SILVER + ",tp_dst=9");
    assertThat(report().counts()).containsEntry("bronze", 1L).containsEntry("silver", 1L);
  }

  @Test
  void theBiggestFlowIsRecoveredFirstAndSoGetsTheBestPath() {
    cost = CostFunction.CNV;
    start(THREE_WAYS);
    String big = "udp,tp_dst=10";
    assertThat(paths(establish(BRONZE))).isEqualTo(paths(establish(big))).containsExactly("s1 s2");
    network.send("h1", "h2", big, 1_000_000);
    network.advance(Duration.ofSeconds(1)).failLink("s1-s2");
    assertThat(paths(send(big))).containsExactly("s1 s3 s2");
    assertThat(paths(send(BRONZE))).containsExactly("s1 s4 s5 s2");
  }

  @ParameterizedTest
  @EnumSource
  void aBurstSpreadsUnlessCostsAreFixed(CostFunction function) {
    cost = function;
    start(THREE_WAYS);
    Map<List<String>, Long> shares =
        IntStream.rangeClosed(1, 100)
            .mapToObj(port -> paths(establish("tcp,tp_dst=" + port)))
            .collect(Collectors.groupingBy(path -> path, Collectors.counting()));
    assertThat(shares).hasSize(function == CostFunction.FIXED ? 1 : 3);
    assertThat(shares.values()).allMatch(count -> count >= 15);
  }

  @Test
  void aNewFlowAvoidsALinkMeasuredToBeBusy() {
    cost = CostFunction.LIN;
    start(THREE_WAYS);
    establish(BRONZE);
    network.advance(Duration.ofSeconds(3));
    network.send("h1", "h2", BRONZE, 1_000_000);
    network.advance(Duration.ofSeconds(1));
    assertThat(paths(establish("tcp"))).containsExactly("s1 s3 s2");
    assertThat(network.send("h2", "h1", "tcp").packetIns()).isOne();
    assertThat(paths(network.send("h2", "h1", "tcp"))).containsExactly("s2 s1");
  }

  @Test
  void onlyIdleFlowsGo() {
    start(THREE_WAYS);
    establish(BRONZE);
    List<Rule> withBronzeAlone = network.rules("s1");
    establish(SILVER);
    for (int second = 0; second < 15; second += 5) {
      network.advance(Duration.ofSeconds(5));
      send(BRONZE).assertDeliveredBySwitches();
    }
    assertThat(network.rules("s1")).containsExactlyInAnyOrderElementsOf(withBronzeAlone);
  }

  @Test
  void pastTheLimitTheControllerCarriesNewFlows() {
    maxFlows = 1;
    start(THREE_WAYS);
    establish(BRONZE);
    assertThat(establish("tcp").assertDelivered().packetIns()).isOne();
    assertThat(report().warnings()).singleElement().asString().contains("max-flows");
  }

  @Test
  void aFlowFollowsAHostThatMoves() {
    start("h1-s1 s1-s2 s1-s3 s2-h2");
    establish(BRONZE);
    network.rewire(Shapes.network("h1-s1 s1-s2 s1-s3 s3-h2"));
    assertThat(paths(establish(BRONZE))).containsExactly("s1 s3");
    assertThat(report().flows()).hasSize(1);
  }

  @Test
  void aggregatesWithEqualPrefixesAndOtherEndsDoNotMix() {
    aggregate = Optional.of(new ClassRecoverySettings.Prefixes(8, 0));
    start("ring:5");
    network.assertAllDelivered();
    assertThat(report().counts()).containsEntry("bronze", 20L);
    network.failLink("s1-s2").stopController().assertAllDelivered();
  }

  @Test
  void offlineOnlyGoldSurvivesAFailureWithoutTheController() {
    network = TestNetwork.offline("ring:4").start(new ClassRecoveryApp(), settings());
    assertThat(violations(0, BRONZE)).isEmpty();
    assertThat(violations(1, GOLD)).containsExactly(Verdict.DUPLICATE);
    assertThat(violations(1, SILVER)).containsExactly(Verdict.DEAD_LINK);
  }

  private List<Verdict> violations(int failures, String traffic) {
    Question question = Question.upTo(failures).withTraffic(List.of(Match.parse(traffic)));
    return network.verify(question).findings().stream().map(finding -> finding.kind()).toList();
  }

  @Test
  void aClassThatNoSwitchCouldKeepIsRefused() {
    assertThatThrownBy(() -> classes("arp")).hasMessageContaining("not IP traffic");
    assertThatThrownBy(() -> classes("ip,in_port=1")).hasMessageContaining("in_port differs");
  }
}
