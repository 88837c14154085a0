package dev.holdfast.verifier.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.walk.Choices;
import dev.holdfast.verifier.walk.Fate;
import dev.holdfast.verifier.walk.Journey;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import dev.holdfast.verifier.walk.Probes;
import dev.holdfast.verifier.walk.TimedRules;
import dev.holdfast.verifier.walk.Verdict;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** The verifier skips and shares work. It must still agree with walking every packet afresh. */
class ShortcutsTest {
  @Test
  void everyCountEqualsThatOfBruteForce() {
    Set<Verdict> met = EnumSet.noneOf(Verdict.class);
    for (int seed = 0; seed < 25; seed++) {
      NetworkModel model = faultyRules(new Random(seed));
      Question question =
          Question.upTo(2)
              .withParts(seed % 4 == 0 ? Question.Parts.BOTH : Question.Parts.LINKS)
              .withTraffic(List.of(Match.ANY, Probes.BROADCAST));
      Map<Verdict, Long> expected = bruteForce(model, question);
      Map<Verdict, Long> found = new EnumMap<>(Verdict.class);
      for (Report.Finding finding : new Verifier(model).verify(question).findings()) {
        found.put(finding.kind(), finding.packets());
        assertThat(finding.example().verdict()).as("seed %d", seed).isEqualTo(finding.kind());
      }
      assertThat(found).as("seed %d", seed).isEqualTo(expected);
      met.addAll(found.keySet());
    }
    assertThat(met)
        .containsAll(
            Arrays.stream(Verdict.values())
                .filter(kind -> kind.isViolation() && kind != Verdict.UNMODELLED)
                .toList());
  }

  private static Map<Verdict, Long> bruteForce(NetworkModel model, Question question) {
    Map<Verdict, Long> counts = new EnumMap<>(Verdict.class);
    for (int[] parts : Scenarios.of(model, question).all()) {
      Outage outage = new Outage(model).set(parts);
      for (int from = 0; from < model.hosts().size(); from++) {
        BitSet connected = outage.hostsConnectedTo(from);
        for (Subject subject : Subject.all(model, question)) {
          int to = subject.destination();
          if (to != from && outage.spares(from)) {
            Headers packet = subject.packetFrom(model, from).orElseThrow();
            Fate fate =
                new Journey(model, outage, new TimedRules(), new Choices())
                    .send(from, packet)
                    .fate();
            counts.merge(
                to < 0
                    ? fate.forAll(from, outage.audience(from, connected))
                    : fate.forHost(to, connected.get(to)),
                1L,
                Long::sum);
          }
        }
      }
    }
    counts.keySet().removeIf(verdict -> !verdict.isViolation());
    return counts;
  }

  /** Shortest paths and a partial flood, under rules that often single out a sender or a port. */
  private static NetworkModel faultyRules(Random random) {
    HandMade rules =
        new HandMade(random.nextBoolean() ? "grid:2x3" : "s1-s2 s1-s2 s2-s3 s3-s1 s3-s4 s5")
            .routed();
    int hosts = rules.network.hosts().size();
    for (Switch each : rules.network.topology().switches()) {
      long at = each.id().value();
      Supplier<Integer> port = () -> 1 + random.nextInt(each.ports().size());
      rules.add(
          at,
          10,
          "eth_dst=ff:ff:ff:ff:ff:ff",
          Action.output(1),
          Action.output(port.get()),
          Action.output(port.get()));
      rules.add(at, 99, "eth_src=02:00:00:00:00:01", Action.toController());
      // Tagged packets go by ingress port alone, as in a tunnel.
      rules.add(
          at, 50, "dl_vlan=5,in_port=" + port.get(), Action.popVlan(), Action.output(port.get()));
      rules.add(
          at,
          40,
          "dl_vlan=5",
          rules.group(
              at, Group.Type.FAST_FAILOVER, HandMade.via(port.get()), HandMade.via(port.get())));
      for (int priority = 20; priority < 24; priority++) {
        Match match = Match.ANY.with(Field.ETH_DST, 1 + random.nextInt(hosts));
        match =
            switch (random.nextInt(6)) {
              case 0 -> match.with(Field.ETH_SRC, 1 + random.nextInt(hosts));
              case 1 ->
                  Match.parse("ip,nw_src=10.0.0." + (1 + random.nextInt(hosts))).inPort(port.get());
              case 2 -> match.inPort(port.get());
              case 3 -> Match.ANY.with(Field.ETH_SRC, random.nextInt(3 * hosts));
              default -> match;
            };
        Action failover =
            rules.group(
                at, Group.Type.FAST_FAILOVER, HandMade.via(port.get()), HandMade.via(port.get()));
        List<Action> actions =
            switch (random.nextInt(8)) {
              case 0 -> List.of(Action.set(Field.ETH_SRC, random.nextInt(hosts)), failover);
              case 1, 5 -> List.of(Action.setVlan(5), failover);
              case 2 -> List.of(Action.output(Ports.IN_PORT));
              case 3 -> List.of(failover, Action.output(port.get()));
              case 4 -> List.of(Action.toController());
              default -> List.of(failover);
            };
        rules.add(at, Rule.of(0, priority, match).apply(actions));
      }
    }
    return rules.model();
  }
}
