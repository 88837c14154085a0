package dev.holdfast.apps.inflex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.codec.rule.Rule;
import dev.holdfast.testkit.Outcome;
import dev.holdfast.testkit.TestNetwork;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class InflexAppTest {
  private static TestNetwork start(String topology) {
    return TestNetwork.of(topology).start(new InflexApp(), Nets.settings(List.of()));
  }

  private static List<String> path(TestNetwork network, String from, String to, Mark mark) {
    return network.send(from, to, "tcp,ip_dscp=" + mark.dscp()).assertDeliveredBySwitches().path();
  }

  @Test
  void theFourPlanesOfATorusShareNoSwitchOnTheWay() {
    TestNetwork network = start("torus:4x4");
    for (int host = 2; host <= 16; host++) {
      List<String> between = new ArrayList<>();
      for (int plane = 0; plane < 4; plane++) {
        List<String> path = path(network, "h1", "h" + host, Mark.on(plane));
        between.addAll(path.subList(1, path.size() - 1));
      }
      assertThat(between).hasSizeGreaterThan(3).doesNotHaveDuplicates();
    }
  }

  @Test
  void everyLabelArrivesAfterAFailureThatTheControllerSees() {
    TestNetwork network = start("fattree:4").failLink("s13-s5").failSwitch("s3");
    network.assertAllDelivered();
    for (int plane = 0; plane < Mark.MAX_PLANES; plane++) {
      assertThat(path(network, "h1", "h16", Mark.on(plane))).startsWith("s13", "s6");
    }
  }

  @Test
  void aRequestIsForwardedAndAnsweredForOneSecond() {
    TestNetwork network = start("ring:4");
    List<Rule> standing = network.rules("s1");
    Outcome request = network.send("h1", "h2", "tcp,tp_src=5,tp_dst=80,ip_dscp=3");
    assertThat(request.assertDelivered().path()).endsWith("s4", "s3", "s2");
    assertThat(answer(network)).contains(Mark.reply(1));

    network.advance(Duration.ofMillis(1100));
    assertThat(answer(network)).contains(Mark.on(0));
    assertThat(network.rules("s1")).isEqualTo(standing);
  }

  private static Optional<Mark> answer(TestNetwork network) {
    return Mark.of(network.send("h2", "h1", "tcp,tp_src=80,tp_dst=5").receipts().get(0).headers());
  }
}
