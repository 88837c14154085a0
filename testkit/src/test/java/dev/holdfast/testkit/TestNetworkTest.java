package dev.holdfast.testkit;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.verifier.analysis.Report;
import dev.holdfast.verifier.topology.Shapes;
import dev.holdfast.verifier.walk.Verdict;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TestNetworkTest {
  private final LearningSwitch app = new LearningSwitch();
  private final TestNetwork network = TestNetwork.of("ring:5").start(app);

  @Test
  void theFirstPacketGoesThroughTheAppAndTheNextDoesNot() {
    Outcome first = network.send("h1", "h3").assertDelivered();
    assertThat(first.packetIns()).isEqualTo(3);
    assertThatThrownBy(first::assertDeliveredBySwitches).hasMessageContaining("to the controller");
    assertThat(network.send("h1", "h3").assertDeliveredBySwitches().path())
        .containsExactly("s1", "s2", "s3");
    assertThat(app.context.isOffline()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "icmp",
        "arp",
        "udp,tp_dst=5001,ip_dscp=9,ip_ecn=2",
        "tcp6,tp_src=7,ip_dscp=3",
        "sctp,dl_vlan=7",
        "icmp6"
      })
  void theAppSeesTheFrameThatWasSent(String traffic) {
    Outcome outcome = network.send("h1", "h2", traffic).assertDelivered();
    assertThat(app.seen)
        .hasSize(2)
        .allMatch(Match.parse(traffic)::covers)
        .allMatch(outcome.receipts().get(0).headers()::covers);
  }

  @Test
  void trafficKeepsARuleAliveAndSilenceExpiresIt() {
    network.send("h1", "h2");
    network.advance(ofSeconds(4)).send("h1", "h2").assertDeliveredBySwitches();
    network.advance(ofSeconds(4));
    assertThat(app.expired).isEmpty();
    network.advance(ofSeconds(1));
    assertThat(app.expired).hasSize(2);
    assertThat(network.send("h1", "h2").packetIns()).isEqualTo(2);
  }

  @Test
  void aStaleRuleLosesPacketsUntilItExpires() {
    network.send("h1", "h2");
    Outcome lost = network.failLink("s1-s2").send("h1", "h2").assertLost();
    assertThat(lost.verdict()).isEqualTo(Verdict.DEAD_LINK);
    assertThatThrownBy(lost::assertDelivered)
        .hasMessageContaining("s1:1 -> port 2 into a dead link");
    assertThatThrownBy(network::assertAllDelivered).isInstanceOf(AssertionError.class);
    network.advance(ofSeconds(5)).assertAllDelivered();
    assertThat(network.send("h1", "h2").path()).containsExactly("s1", "s5", "s4", "s3", "s2");
  }

  @Test
  void aStoppedControllerHearsNothingUntilItResumes() {
    List<String> ticks = new ArrayList<>();
    app.context.every(ofSeconds(1), () -> ticks.add("tick"));
    network.stopController().failLink("s1-s2").advance(ofSeconds(3));
    assertThat(network.send("h1", "h2").verdict()).isEqualTo(Verdict.CONTROLLER);
    assertThat(app.context.network().topology().links()).hasSize(10);
    network.resumeController().advance(ofSeconds(2)).send("h1", "h2").assertDelivered();
    assertThat(ticks).hasSize(2);
  }

  @Test
  void aSilentLinkLosesPacketsAndNobodyKnows() {
    network.silenceLink("s1-s2").send("h1", "h2").assertLost();
    assertThat(app.context.network().topology().links()).hasSize(10);
    network.restoreLink("s2-s1").send("h1", "h2").assertDelivered();
  }

  @Test
  void aFailedSwitchTakesItsHostAway() {
    network.stopController().failSwitch("s2");
    assertThat(network.send("h1", "h2").verdict()).isEqualTo(Verdict.DISCONNECTED);
    assertThat(network.resumeController().broadcast("h1").assertDelivered().receipts()).hasSize(3);
    assertThat(network.restoreSwitch("s2").broadcast("h1").assertDelivered().receipts()).hasSize(4);
  }

  @Test
  void aHostCanMove() {
    network.rewire(Shapes.network("h1-s1 s1-s2 s2-s3 h2-s3"));
    assertThat(network.send("h1", "h2").assertDelivered().receipts().get(0).path()).endsWith("s3");
  }

  @Test
  void countersGiveRates() {
    network.send("h1", "h2");
    network.advance(ofSeconds(1)).send("h1", "h2", "udp", 500);
    network.advance(ofSeconds(1));
    DatapathId s1 = new DatapathId(1);
    assertThat(app.context.statistics().sent(new PortId(s1, 2)).bitsPerSecond()).isEqualTo(4e6);
    CompletableFuture<Map<Rule.Id, Traffic>> rules = app.context.statistics().rules(s1);
    network.advance(Duration.ofMillis(1));
    assertThat(rules.getNow(Map.of()).values()).extracting(Traffic::packets).containsExactly(500L);
  }

  @Test
  void theVerifierSeesSentRules() {
    assertThat(network.verify(0).findings())
        .extracting(Report.Finding::kind)
        .containsExactly(Verdict.CONTROLLER);
    network.assertAllDelivered().assertSurvives(0);
    assertThatThrownBy(() -> network.assertSurvives(1))
        .hasMessageContaining("6 tried, 1 pass, 5 fail");
  }

  @Test
  void aWrongNameIsExplained() {
    assertThatThrownBy(() -> network.failLink("s1-s3"))
        .hasMessageContaining("no working link 's1-s3'");
    assertThatThrownBy(() -> network.send("h1", "h9")).hasMessageContaining("no host 'h9'");
  }
}
