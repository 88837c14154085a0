package dev.holdfast.apps.fortify;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.fortify.FortifySettings.Encapsulation;
import dev.holdfast.apps.fortify.backups.NamedStrategy;
import dev.holdfast.apps.forwarding.ForwardingApp;
import dev.holdfast.codec.match.Match;
import dev.holdfast.testkit.TestNetwork;
import dev.holdfast.verifier.analysis.Question;
import dev.holdfast.verifier.analysis.Report;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

/** FORTIFY's promises on random graphs, with parallel links, cut links and separate parts. */
class RandomGraphsTest {
  private static final List<Match> TRAFFIC =
      Stream.of("tcp", "arp", "udp6", "udp,dl_vlan=100", "arp,eth_dst=ff:ff:ff:ff:ff:ff")
          .map(Match::parse)
          .toList();

  @Provide
  Arbitrary<String> graphs() {
    Arbitrary<Integer> switches = Arbitraries.integers().between(1, 7);
    return switches
        .set()
        .ofSize(2)
        .map(ends -> ends.stream().map(end -> "s" + end).collect(Collectors.joining("-")))
        .list()
        .ofMinSize(1)
        .ofMaxSize(13)
        .map(links -> String.join(" ", links));
  }

  @Provide
  Arbitrary<FortifySettings> settings() {
    return Combinators.combine(
            Arbitraries.integers().between(1, 3),
            Arbitraries.of("edge-disjoint", "node-disjoint"),
            Arbitraries.of(Encapsulation.class))
        .as(RandomGraphsTest::settings);
  }

  private static FortifySettings settings(int resilience, String backups, Encapsulation tags) {
    return new FortifySettings(
        resilience,
        NamedStrategy.parse(backups),
        List.of(),
        List.of(),
        Map.of(),
        Duration.ofSeconds(10),
        tags,
        Optional.empty(),
        Duration.ZERO,
        Optional.empty(),
        Duration.ZERO);
  }

  private static TestNetwork start(String graph, FortifySettings settings) {
    return TestNetwork.of(graph)
        .start(new ForwardingApp(), new ForwardingApp.Settings(Long.MAX_VALUE))
        .start(new FortifyApp(), settings);
  }

  private static void assertSurvives(TestNetwork network, int failures) {
    Report report = network.verify(Question.upTo(failures).withTraffic(TRAFFIC));
    assertThat(report.violations()).as(report::toString).isZero();
  }

  @Property(tries = 60, seed = "1")
  void anyOneLinkMayFail(
      @ForAll("graphs") String graph, @ForAll("settings") FortifySettings settings) {
    assertSurvives(start(graph, settings), 1);
  }

  @Property(tries = 30, seed = "2")
  void twoLinksMayFailWhereThreePathsJoinEveryPair(
      @ForAll("graphs") String extra, @ForAll Encapsulation tags) {
    String wheel = "s1-s2 s2-s3 s3-s4 s4-s5 s5-s6 s6-s1 s7-s1 s7-s2 s7-s3 s7-s4 s7-s5 s7-s6 ";
    assertSurvives(start(extra + " " + wheel, settings(2, "edge-disjoint", tags)), 2);
  }

  @Property(tries = 40, seed = "3")
  void noPacketLoopsOrDoublesHoweverMuchFails(
      @ForAll("graphs") String graph, @ForAll("settings") FortifySettings settings) {
    Question anything = Question.upTo(Integer.MAX_VALUE).withLimit(1000);
    Report report = start(graph, settings).verify(anything);
    assertThat(report.findings()).as(report::toString).allMatch(finding -> finding.kind().isLoss());
  }

  @Property(tries = 40, seed = "4")
  void protectionIsWholeAgainAfterEachFailureAndRepair(
      @ForAll("graphs") String graph,
      @ForAll("settings") FortifySettings settings,
      @ForAll Random random) {
    TestNetwork network = start(graph, settings);
    Topology topology = network.network().topology();
    Set<String> down = new HashSet<>();
    for (int event = 0; event < 4; event++) {
      String link =
          topology.name(topology.links().get(random.nextInt(topology.links().size())).undirected());
      if (down.add(link)) {
        network.stopController().failLink(link).assertAllDelivered().resumeController();
      } else {
        down.remove(link);
        network.restoreLink(link);
      }
      network.assertAllDelivered().advance(settings.recomputeAfter().plusSeconds(5));
      assertSurvives(network, 1);
    }
  }

  @Test
  void withoutProtectionTheSameCheckFails() {
    TestNetwork bare =
        TestNetwork.of("ring:4")
            .start(new ForwardingApp(), new ForwardingApp.Settings(Long.MAX_VALUE));
    assertThatThrownBy(() -> assertSurvives(bare, 1)).hasMessageContaining("dead link");
  }
}
