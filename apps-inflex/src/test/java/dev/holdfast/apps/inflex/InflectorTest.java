package dev.holdfast.apps.inflex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.apps.inflex.Inflector.Answer;
import dev.holdfast.apps.inflex.Inflector.Scope;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class InflectorTest {
  private Map<Integer, Integer> weights = Map.of(0, 1, 1, 1, 2, 1, 3, 1);
  private Inflector inflector = inflector(Selectors.HEALTHY, Nets.NO_POLICY, 10_000);
  private Instant now = Instant.EPOCH;

  private static Inflector inflector(PlaneSelector selector, Policy policy, int floodThreshold) {
    return new Inflector(
        Nets.settings(policy, floodThreshold),
        selector,
        new EdgeRules(Nets.PIPELINE),
        new SplittableRandom(1));
  }

  private static Policy ban(String match, Integer... planes) {
    return new Policy(List.of(new Policy.Ban(Match.parse(match), List.of(planes))), List.of());
  }

  private Optional<Answer> ask(String destination, int port, int plane) {
    Match headers = Match.parse("tcp,nw_src=10.0.0.1,tp_dst=80,nw_dst=" + destination);
    return inflector.answer(
        headers.with(Field.TCP_SRC, port),
        plane,
        new Planes.Choice("s9", new TreeMap<>(weights)),
        now);
  }

  private Answer ask(int port, int plane) {
    return ask("10.1.2.3", port, plane).orElseThrow();
  }

  private Map<Integer, Long> spread(int flows, int plane) {
    return IntStream.range(0, flows)
        .mapToObj(port -> ask(1000 + port, plane).plane())
        .collect(Collectors.groupingBy(given -> given, Collectors.counting()));
  }

  @Test
  void sendsTwoRulesThatLastOneSecond() {
    weights = Map.of(0, 1, 2, 1);
    assertThat(ask(5, 0).rules())
        .map(Rule::toString)
        .satisfiesExactly(
            inbound ->
                assertThat(inbound)
                    .contains("hard_timeout=1,", "nw_src=10.1.2.3", "src=80", "11->ip_dscp"),
            outbound ->
                assertThat(outbound)
                    .contains("hard_timeout=1,", "nw_dst=10.1.2.3", "dst=80", ":9->ip_dscp"));
  }

  @Test
  void drawsByWeightAmongTheOtherPlanes() {
    weights = Map.of(0, 50, 1, 1, 2, 3);
    Map<Integer, Long> spread = spread(4000, 0);
    assertThat(spread).containsOnlyKeys(1, 2);
    assertThat(spread.get(2)).isBetween(2900L, 3100L);
  }

  @Test
  void keepsTheCurrentPlaneOnlyIfPolicyLeavesNoOther() {
    inflector = inflector(Selectors.HEALTHY, ban("tcp,tp_dst=80", 0, 2, 3), 10_000);
    assertThat(spread(50, 1)).containsOnlyKeys(1);
    weights = Map.of(0, 1);
    assertThat(ask("10.1.2.3", 1, 1)).isEmpty();
  }

  @Test
  void aRequestThatOvertakesItsRulesGetsTheSamePlane() {
    int given = ask(5, 0).plane();
    now = now.plusMillis(999);
    assertThat(ask(5, 0)).isEqualTo(new Answer(Scope.REPEAT, given, List.of()));
  }

  @Test
  void anUnansweredFlowIsNotGivenTheSamePlaneAgain() {
    inflector = inflector(Selectors.WEIGHTED, Nets.NO_POLICY, 10_000);
    for (int port = 1; port < 50; port++) {
      int first = ask(port, 0).plane();
      now = now.plusMillis(1200);
      assertThat(ask(port, 0).plane()).isNotIn(0, first);
    }
  }

  @Test
  void flowsAvoidAPlaneThatOthersLeftUntilItIsForgiven() {
    IntStream.range(1, 5).forEach(port -> ask(port, 3));
    assertThat(spread(900, 0)).containsOnlyKeys(1, 2);
    now = now.plusSeconds(90);
    assertThat(spread(900, 0).get(3)).isBetween(250L, 350L);
  }

  @Test
  void thePapersRuleIgnoresHealth() {
    inflector = inflector(Selectors.WEIGHTED, Nets.NO_POLICY, 10_000);
    IntStream.range(1, 5).forEach(port -> ask(port, 3));
    assertThat(spread(900, 0).get(3)).isBetween(250L, 350L);
  }

  @Test
  void aFloodGetsOnePairOfRulesForItsPrefixAndThenEbbs() {
    inflector = inflector(Selectors.HEALTHY, ban("tcp,tp_dst=22", 1, 2), 3);
    List<Answer> answers = IntStream.range(1, 100).mapToObj(port -> ask(port, 0)).toList();
    assertThat(answers.stream().flatMap(answer -> answer.rules().stream())).hasSize(2 * (3 + 1));
    assertThat(answers.get(3).scope()).isEqualTo(Scope.PREFIX);
    assertThat(answers.get(3).rules().get(1).toString()).contains("nw_dst=10.1.2.0/24");
    assertThat(answers.get(3).plane()).as("the one that port 22 may use too").isEqualTo(3);
    now = now.plusSeconds(1);
    assertThat(ask(200, 0).scope()).isEqualTo(Scope.FLOW);
  }

  @Test
  void aFloodToManyPrefixesIsBoundedToo() {
    inflector = inflector(Selectors.HEALTHY, Nets.NO_POLICY, 3);
    int rules =
        IntStream.range(0, 250)
            .map(block -> ask("10.1." + block + ".1", 5, 0).orElseThrow().rules().size())
            .sum();
    assertThat(rules).isEqualTo(2 * (3 + 3 + 1));
  }

  @Test
  void aSelectorCannotChooseABannedPlane() {
    PlaneSelector stubborn =
        new PlaneSelector() {
          @Override
          public String name() {
            return "stubborn";
          }

          @Override
          public Candidate select(Match traffic, List<Candidate> offered, RandomGenerator random) {
            return new Candidate(2, 1, 1);
          }
        };
    inflector = inflector(stubborn, Nets.NO_POLICY, 10_000);
    assertThat(spread(20, 0)).containsOnlyKeys(2);
    inflector = inflector(stubborn, ban("tcp", 2), 10_000);
    assertThat(spread(20, 0)).containsOnlyKeys(1, 3);
  }
}
