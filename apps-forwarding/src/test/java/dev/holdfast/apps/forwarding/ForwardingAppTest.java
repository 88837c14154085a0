package dev.holdfast.apps.forwarding;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.testkit.TestNetwork;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ForwardingAppTest {
  private static TestNetwork started(long proactiveLimit) {
    return TestNetwork.of("torus:3x4")
        .start(new ForwardingApp(), new ForwardingApp.Settings(proactiveLimit));
  }

  private static List<Set<Rule>> rules(TestNetwork network) {
    return network.network().topology().switches().stream()
        .map(each -> Set.copyOf(network.rules(each.name())))
        .toList();
  }

  /** Only the paths that cross a lost link are planned again, and that must leave out nothing. */
  @Property(tries = 25)
  void repairsGiveTheRulesOfAFreshStart(@ForAll long seed) {
    Random random = new Random(seed);
    TestNetwork repaired = started(Long.MAX_VALUE);
    Topology whole = repaired.network().topology();
    Set<String> failed = new HashSet<>();
    for (int step = 0; step < 12; step++) {
      String link = whole.name(whole.undirectedLinks().get(random.nextInt(24)));
      if (failed.add(link)) {
        repaired.failLink(link);
      } else {
        failed.remove(link);
        repaired.restoreLink(link);
      }
    }
    TestNetwork fresh = TestNetwork.of("torus:3x4");
    failed.forEach(fresh::failLink);
    fresh.start(new ForwardingApp(), new ForwardingApp.Settings(Long.MAX_VALUE));
    assertThat(rules(repaired)).isEqualTo(rules(fresh));
  }

  @Test
  void aPathMadeOnDemandIsRepairedWithNoNewDemand() {
    TestNetwork network = started(0);
    assertThat(network.send("h1", "h7").assertDelivered().packetIns()).isOne();
    List<String> path = network.send("h1", "h7").assertDeliveredBySwitches().path();
    network.failLink(path.get(1) + "-" + path.get(2));
    assertThat(network.send("h1", "h7").assertDeliveredBySwitches().path()).isNotEqualTo(path);
  }
}
