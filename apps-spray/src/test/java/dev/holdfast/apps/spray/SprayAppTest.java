package dev.holdfast.apps.spray;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Sets;
import dev.holdfast.apps.spray.SpraySettings.Mode;
import dev.holdfast.apps.spray.SpraySettings.Queueing;
import dev.holdfast.apps.spray.SpraySettings.Red;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.testkit.Outcome;
import dev.holdfast.testkit.TestNetwork;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The model has no agent, so this also shows that packet mode forwards without one. */
class SprayAppTest {
  private static TestNetwork start(String topology, Mode mode, Queueing queue) {
    return TestNetwork.of(topology)
        .start(new SprayApp(), new SpraySettings(mode, queue, new Red(10, 20, 0.1, 100)));
  }

  private static List<Sprayer.Pair> lostPaths(TestNetwork network) {
    return ((Sprayer.Report) network.state("spray")).lostPaths();
  }

  @Test
  void everyModeDeliversUntaggedBeforeAndAfterAFailure() {
    for (Mode mode : Mode.values()) {
      for (Queueing queue : Queueing.values()) {
        TestNetwork network = start("grid:3x3", mode, queue).assertAllDelivered();
        network.failLink("s1-s2").assertAllDelivered();
        Outcome outcome = network.send("h1", "h9").assertDeliveredBySwitches();
        assertThat(outcome.path()).hasSize(5);
        assertThat(outcome.receipts().get(0).headers().exact(Field.VLAN_VID).orElse(0)).isZero();
      }
    }
  }

  @Test
  void onlyTrafficThatLostPathsIsMarkedAndOnlyUntilTheRepair() {
    TestNetwork network = start("fattree:4", Mode.PACKET, Queueing.SRED);
    List<Rule> healthy = network.rules("s20");
    assertThat(lostPaths(network)).isEmpty();

    network.failLink("s13-s5");
    assertThat(lostPaths(network))
        .hasSize(2 * 7)
        .allMatch(pair -> pair.from().equals("s13") || pair.to().equals("s13"));
    assertThat(Sets.difference(Set.copyOf(network.rules("s20")), Set.copyOf(healthy)))
        .map(rule -> rule.match().exact(Field.ETH_DST).orElseThrow())
        .containsOnly(network.host("h1").mac().value(), network.host("h2").mac().value());

    network.restoreLink("s13-s5");
    assertThat(lostPaths(network)).isEmpty();
    assertThat(network.rules("s20")).containsExactlyInAnyOrderElementsOf(healthy);
  }

  @Test
  void aFailedCoreSwitchCostsPathsBetweenPodsAlone() {
    TestNetwork network = start("fattree:4", Mode.PACKET, Queueing.SRED).failSwitch("s1");
    assertThat(lostPaths(network)).hasSize(8 * 6).doesNotContain(new Sprayer.Pair("s13", "s14"));
  }

  @Test
  void aLinkThatIsTakenOutForGoodIsForgotten() {
    String rest = "h1-s1 h2-s2 s1-s2";
    TestNetwork network = start(rest + " s1-s2", Mode.PACKET, Queueing.SRED);
    assertThat(lostPaths(network.rewire(TestNetwork.of(rest).network()))).isEmpty();
  }

  @Test
  void setsBeyondTheTagsStillGetNumbersOfTheirOwn() {
    PortSets sets = new PortSets();
    List<Integer> numbers =
        IntStream.range(2, 300).mapToObj(port -> sets.number(List.of(1, port))).toList();
    assertThat(numbers).doesNotHaveDuplicates().doesNotContain(PortSets.NO_CHOICE);
    assertThat(sets.tagged()).hasSize(127);
  }

  @Test
  void refusesThresholdsInTheWrongOrder() {
    assertThatThrownBy(() -> new Red(20, 10, 0.1, 100)).hasMessageContaining("below max (10)");
  }
}
