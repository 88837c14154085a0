package dev.holdfast.verifier.analysis;

import static dev.holdfast.codec.rule.Action.output;
import static dev.holdfast.verifier.analysis.HandMade.via;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Learn;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.walk.Choices;
import dev.holdfast.verifier.walk.Journey;
import dev.holdfast.verifier.walk.Names;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import dev.holdfast.verifier.walk.TimedRules;
import dev.holdfast.verifier.walk.Trace;
import dev.holdfast.verifier.walk.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class VerifierTest {
  private static final String TO_H2 = "eth_dst=00:00:00:00:00:02";

  /** Port 1 of s1 and s2 has the host, port 2 the direct link, and port 3 the way round by s3. */
  private final HandMade triangle = new HandMade("h1-s1 h2-s2 s1-s2 s1-s3 s2-s3").routed();

  private static Trace only(Report report, Verdict kind) {
    assertThat(report.findings()).extracting(Report.Finding::kind).containsExactly(kind);
    Trace example = report.findings().get(0).example();
    assertThat(example.verdict()).isEqualTo(kind);
    return example;
  }

  private HandMade protect() {
    for (int at = 1; at <= 2; at++) {
      Action failover = triangle.group(at, Group.Type.FAST_FAILOVER, via(2), via(3));
      triangle.add(at, 10, "eth_dst=00:00:00:00:00:0" + (3 - at), failover);
    }
    return triangle;
  }

  @Test
  void anUnprotectedLinkIsABlackHole() {
    Report report = triangle.verify(2);
    assertThat(List.of(report.scenarios(), report.violations(), report.passed()))
        .containsExactly(7, 1, 6);
    assertThat(only(report, Verdict.DEAD_LINK).failed()).containsExactly("s1:2-s2:2");
    assertThat(triangle.verifier().coverage(List.of()).get(0))
        .isEqualTo(new Verifier.Coverage("s1:2-s2:2", 2, 2, 0));
  }

  @Test
  void aDetourIsNoViolationAndItsStretchIsAgainstWhatIsLeft() {
    Report report = protect().verify(3);
    assertThat(report.violations()).isZero();
    assertThat(report.stretch()).isEqualTo(new Report.Stretch(2, 1, 1));
    assertThat(triangle.verifier().trace("h1", "10.0.0.2", Match.ANY, List.of("s2-s1")).path())
        .containsExactly("s1", "s3", "s2");

    HandMade parallel = new HandMade("h1-s1 h2-s2 s1-s2 s1-s3 s2-s3 s1-s2").routed();
    parallel.add(1, 10, TO_H2, parallel.group(1, Group.Type.FAST_FAILOVER, via(2), via(3)));
    Question toH2 = Question.upTo(1).withTraffic(List.of(Match.parse(TO_H2)));
    assertThat(parallel.verifier().verify(toH2).stretch()).isEqualTo(new Report.Stretch(1, 2, 2));
    assertThat(
            only(
                    parallel
                        .verifier()
                        .verify(
                            Question.upTo(2)
                                .withTraffic(toH2.traffic())
                                .withFailed(List.of("s3"))
                                .withLimit(20)),
                    Verdict.NO_LIVE_BUCKET)
                .failed())
        .containsExactly("s3", "s1:2-s2:2");
  }

  @Test
  void cutLinksAndSeparatePartsAreOrdinary() {
    Report report =
        new HandMade("s1-s2 s1-s2 s2-s3 s4")
            .routed()
            .verifier()
            .verify(Question.upTo(0).withFailed(List.of("s2-s3")));
    assertThat(report.violations()).isZero();
    assertThat(report.cutLinks()).containsExactly("s2:4-s3:2");
    assertThat(report.notes()).anyMatch(note -> note.contains("in pieces"));
  }

  @Test
  void switchesCanFail() {
    HandMade square = new HandMade("h1-s1 h2-s2 s1-s3 s3-s2 s1-s4 s4-s2").routed();
    Report report = square.verifier().verify(Question.upTo(1).withParts(Question.Parts.SWITCHES));
    assertThat(report.scenarios()).isEqualTo(5);
    assertThat(only(report, Verdict.DEAD_LINK).failed()).singleElement().isIn("s3", "s4");
    assertThat(square.verifier().casualties(Question.upTo(0).withFailed(List.of("s1"))))
        .filteredOn(casualty -> !casualty.to().equals("all"))
        .extracting(Verifier.Casualty::verdict)
        .containsExactly(Verdict.DISCONNECTED, Verdict.DISCONNECTED);
  }

  @Test
  void aLoopIsAViolationEvenWhereNoPathIsLeft() {
    protect()
        .add(
            3,
            10,
            TO_H2,
            triangle.group(
                3,
                Group.Type.FAST_FAILOVER,
                via(2),
                Group.Bucket.of(List.of(output(Ports.IN_PORT)))));
    triangle.add(1, 20, "in_port=3," + TO_H2, output(Ports.IN_PORT));
    assertThat(triangle.verify(1).violations()).isZero();
    assertThat(only(triangle.verify(2), Verdict.LOOP).path())
        .containsExactly("s1", "s3", "s1", "s3");
  }

  @Test
  void aSpentTimeToLiveIsALoop() {
    triangle.add(1, 10, TO_H2, new Action.DecrementTtl(), output(2), output(Ports.IN_PORT));
    triangle.add(2, 10, TO_H2, output(Ports.IN_PORT));
    assertThat(only(triangle.verify(0), Verdict.LOOP).toString()).contains("time to live");
  }

  @Test
  void twoCopiesAreADuplicateUnlessAllowed() {
    triangle.add(1, 10, TO_H2, output(2), output(3));
    only(triangle.verify(0), Verdict.DUPLICATE);
    Question allowing =
        new Question(0, Question.Parts.LINKS, List.of(), List.of(), List.of(), false, true, 1, 1);
    assertThat(triangle.verifier().verify(allowing).violations()).isZero();
  }

  @Test
  void aPacketThatNeedsTheControllerIsNamedAsSuch() {
    triangle.add(1, 10, TO_H2, Action.toController());
    only(triangle.verify(0), Verdict.CONTROLLER);
    Question installed =
        new Question(0, Question.Parts.LINKS, List.of(), List.of(), List.of(), true, false, 1, 1);
    Report report = triangle.verifier().verify(installed);
    assertThat(report.violations()).isZero();
    assertThat(report.notes()).anyMatch(note -> note.contains("no rules yet"));
  }

  @Test
  void aTagLeftOnIsNoDelivery() {
    triangle.add(1, 10, TO_H2, Action.pushVlan(), Action.setVlan(5), output(2));
    assertThat(only(triangle.verify(0), Verdict.ALTERED).toString()).contains("[vlan 5]");
  }

  @Test
  void aSwitchSeesNothingBehindASecondTagEvenAfterAPop() {
    triangle.add(1, 10, TO_H2, Action.pushVlan(), output(2));
    triangle.add(2, Rule.of(0, 10, Match.parse(TO_H2)).apply(Action.popVlan()).thenGoto(1));
    triangle.add(2, Rule.of(1, 10, Match.parse("ip")).apply(output(1)));
    assertThat(triangle.verifier().trace("h1", "h2", Match.ANY, List.of()).verdict())
        .isEqualTo(Verdict.DELIVERED);
    assertThat(triangle.verifier().trace("h1", "h2", Match.parse("dl_vlan=7"), List.of()).verdict())
        .isEqualTo(Verdict.DROPPED);

    List<Action> parseAgain =
        List.of(
            Action.popVlan(),
            new Action.PushMpls(EtherType.MPLS),
            new Action.PopMpls(EtherType.VLAN));
    triangle.add(
        2, Rule.of(0, 20, Match.ANY.ethType(EtherType.VLAN)).apply(parseAgain).thenGoto(1));
    assertThat(triangle.verifier().trace("h1", "h2", Match.parse("dl_vlan=7"), List.of()).verdict())
        .isEqualTo(Verdict.DELIVERED);
  }

  @Test
  void claimsAreChecked() {
    triangle.add(1, 20, "udp,tp_dst=5001");
    assertThat(triangle.verify(0).violations()).isZero();
    List<Match> claims =
        List.of(Match.parse("udp,tp_dst=5001"), Match.parse("ip,nw_dst=10.9.0.0/16"));
    Report report = triangle.verifier().verify(Question.upTo(0).withClaims(claims));
    assertThat(only(report, Verdict.DROPPED).packet()).contains("5001");
    assertThat(report.notes())
        .anyMatch(note -> note.contains("not checked") && note.contains("10.9.0.0/16"));
  }

  @Test
  void aBroadcastMayMissButNotDuplicateOrLoop() {
    String all = "eth_dst=ff:ff:ff:ff:ff:ff";
    triangle.add(1, 10, all, output(1), output(2)).add(2, 10, all, output(1), output(2));
    Report report = protect().verify(1);
    assertThat(report.violations()).isZero();
    assertThat(report.notes()).singleElement().asString().contains("in 1 scenario a broadcast");
    only(
        triangle.verifier().verify(Question.upTo(1).withTraffic(List.of(Match.parse(all)))),
        Verdict.DEAD_LINK);

    triangle.add(2, 10, all, output(1), output(1), output(2));
    assertThat(only(triangle.verify(0), Verdict.DUPLICATE).to()).isEqualTo("all");
    IntStream.rangeClosed(1, 3).forEach(at -> triangle.add(at, 10, all, output(Ports.FLOOD)));
    only(triangle.verify(0), Verdict.LOOP);
  }

  @Test
  void everyBucketOfASelectGroupIsTried() {
    triangle.add(1, 10, TO_H2, triangle.group(1, Group.Type.SELECT, via(2), via(3)));
    assertThat(triangle.verify(0).violations()).isZero();
    triangle.add(3, 10, TO_H2);
    assertThat(only(triangle.verify(0), Verdict.DROPPED).path()).containsExactly("s1", "s3");
  }

  @Test
  void repeatedBucketsDoNotUseUpTheChoicesThatAreTried() {
    Group.Bucket[] buckets = new Group.Bucket[600];
    Arrays.setAll(buckets, index -> via(index < 599 ? 2 : 3));
    triangle.add(1, 10, TO_H2, triangle.group(1, Group.Type.SELECT, buckets));
    triangle.add(3, 10, TO_H2);
    assertThat(only(triangle.verify(0), Verdict.DROPPED).path()).containsExactly("s1", "s3");
  }

  private static Learn learn(int priority, int idle, int hard, int value) {
    return new Learn(
        1,
        priority,
        idle,
        hard,
        0,
        0,
        List.of(new Learn.LoadValue(Subfield.of(Field.REG0), Bits.of(value))));
  }

  /** Makes s1 keep a state in table 1: 0 at first, then 1 and, when that expires, 2. */
  private void addStates(Learn first) {
    triangle.add(1, Rule.of(0, 10, Match.parse(TO_H2)).apply(new Action.Resubmit(1)).thenGoto(2));
    triangle.add(
        1, Rule.of(2, 1, Match.parse("reg0=0")).apply(first, learn(1, 0, 60, 2), output(2)));
    triangle.add(1, Rule.of(2, 1, Match.parse("reg0=1")).apply(output(3)));
  }

  @Test
  void aStateThatOnlyATimeoutLeadsToIsFound() {
    addStates(learn(2, 3, 0, 1));
    assertThat(only(triangle.verify(0), Verdict.DROPPED).after())
        .containsExactly("a packet", "3 s of silence");
  }

  @Test
  void aStateThatTheTimeoutsRuleOutIsNotReported() {
    addStates(learn(2, 0, 90, 1));
    assertThat(triangle.verify(0).violations()).isZero();
  }

  @Test
  void whatWasLearntBeforeAFailureStillCounts() {
    addStates(learn(2, 0, 90, 1));
    Trace trace = triangle.verifier().trace("h1", "h2", Match.ANY, List.of("s1-s3"));
    assertThat(trace.verdict()).isEqualTo(Verdict.DEAD_LINK);
    assertThat(trace.after()).containsExactly("a packet", "the failure");
    assertThat(triangle.verify(1).violations()).isEqualTo(3);
  }

  @Test
  void whatCannotBeModelledIsNamedAndFails() {
    Bytes unknown = Bytes.fromHex("ffff0010000023200063000000000000");
    Match toH2 = Match.parse(TO_H2);
    Map.of(
            "NORMAL", Rule.of(0, 20, toH2).apply(output(Ports.NORMAL)),
            "foreign(", Rule.of(0, 21, toH2).apply(output(2), new Action.Foreign(unknown)),
            "a field", Rule.of(0, 22, new Match(toH2.terms(), List.of(unknown))).apply(output(2)),
            "one priority", Rule.of(0, 10, Match.parse("in_port=1")).apply(output(3)))
        .forEach(
            (words, rule) -> {
              Report report = new HandMade(triangle.network).routed().add(1, rule).verify(0);
              assertThat(only(report, Verdict.UNMODELLED).toString())
                  .contains("cannot model", words);
            });
  }

  @Test
  void aPortWhoseLinkIsAlreadyGoneIsDown() {
    Topology whole = triangle.network.topology();
    HandMade degraded =
        new HandMade(triangle.network.with(whole.without(List.of(Names.link(whole, "s1-s2")))))
            .routed();
    degraded.add(1, 10, TO_H2, degraded.group(1, Group.Type.FAST_FAILOVER, via(2), via(3)));
    Report report = degraded.verify(1);
    assertThat(List.of(report.scenarios(), report.violations())).containsExactly(3, 0);
    assertThat(report.notes()).anyMatch(note -> note.endsWith("s1:2, s2:2"));
  }

  @Test
  void aSampleSaysSoAndKeepsTheSmallScenarios() {
    Verifier verifier = new HandMade("torus:3x3").routed().verifier();
    Question question = Question.upTo(3).withLimit(60);
    List<Double> progress = new ArrayList<>();
    Report report = verifier.verify(question, progress::add);
    assertThat(report.toString()).contains("60 tried", "SAMPLE of the 988");
    assertThat(report).isEqualTo(verifier.verify(question));
    assertThat(progress).isSorted().endsWith(1.0);
    assertThat(
            Scenarios.of(new HandMade("torus:3x3").model(), question).all().stream()
                .map(Arrays::toString))
        .doesNotHaveDuplicates()
        .filteredOn(parts -> !parts.contains(","))
        .hasSize(19);
  }

  @Test
  void aRuleForAnAddressThatNoHostHasSinglesOutNoSender() {
    triangle.add(3, 99, "eth_src=02:00:00:00:00:01", Action.toController());
    assertThat(dependsOnSenderAtS3()).isFalse();
    triangle.add(3, 99, "eth_src=00:00:00:00:00:02", Action.toController());
    assertThat(dependsOnSenderAtS3()).isTrue();
  }

  private boolean dependsOnSenderAtS3() {
    NetworkModel model = protect().model();
    Headers packet = new Subject(Match.ANY, 1).packetFrom(model, 0).orElseThrow();
    Journey detour =
        new Journey(model, new Outage(model).set(0), new TimedRules(), new Choices())
            .send(0, packet);
    return detour.visits().get(1).passage().dependsOnSender();
  }

  @Test
  void aNoteDoesNothing() {
    Action note = new Action.Foreign(Bytes.fromHex("ffff0010000023200008010203040506"));
    triangle.add(
        1,
        10,
        TO_H2,
        note,
        triangle.group(1, Group.Type.INDIRECT, Group.Bucket.of(List.of(note, output(2)))));
    assertThat(triangle.verify(0).violations()).isZero();
  }

  @Test
  void nothingToCheckIsNoPass() {
    assertThatThrownBy(() -> new HandMade("h1-s1 s1-s2").verify(1))
        .hasMessageContaining("two hosts");
    Question elsewhere = Question.upTo(1).withTraffic(List.of(Match.parse("ip,nw_src=1.2.3.4")));
    assertThatThrownBy(() -> triangle.verifier().verify(elsewhere))
        .hasMessageContaining("nothing to verify");
  }
}
