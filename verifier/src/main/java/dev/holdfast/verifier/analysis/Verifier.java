package dev.holdfast.verifier.analysis;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Match;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.walk.Explorer;
import dev.holdfast.verifier.walk.Names;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import dev.holdfast.verifier.walk.Probes;
import dev.holdfast.verifier.walk.Trace;
import dev.holdfast.verifier.walk.Verdict;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleConsumer;
import java.util.stream.IntStream;

/**
 * Answers questions about what a network's rules would do under failures, with no help from the
 * controller. Every answer is a record of plain values.
 *
 * <p>The methods throw {@link IllegalArgumentException}, with a message for the user, for a name
 * that the network lacks. Interrupting the calling thread stops the work.
 */
public final class Verifier {
  /** A packet that does not arrive exactly once. {@code to} is "all" for a broadcast. */
  public record Casualty(String from, String to, String traffic, Verdict verdict) {}

  /**
   * What the failure of one link does to the packets that use it.
   *
   * @param lost how many of them meet a violation
   * @param disconnected how many have no path left
   */
  public record Coverage(String link, int packets, int lost, int disconnected) {}

  private final NetworkModel model;

  public Verifier(NetworkModel model) {
    this.model = model;
  }

  public Report verify(Question question) {
    return verify(question, done -> {});
  }

  /** Also tells {@code progress}, on the calling thread, what part of the work is done. */
  public Report verify(Question question, DoubleConsumer progress) {
    checkArgument(
        model.hosts().size() >= 2,
        "there is nothing to verify: that takes two hosts, and the network has %s",
        model.hosts().size());
    Scenarios scenarios = Scenarios.of(model, question);
    Summary summary = new Summary(model, question, scenarios);
    Sweeps.run(model, question, scenarios, Tally::new, summary::add, progress);
    return summary.report();
  }

  /** Lists the packets that suffer when just the question's {@code failed} parts are down. */
  public List<Casualty> casualties(Question question) {
    class Collector implements Sweep.Listener {
      final Map<Integer, Verdict> verdicts = new TreeMap<>();

      @Override
      public void judged(int scenario, int source, Verdict verdict, boolean touched, double by) {
        if (verdict != Verdict.DELIVERED) {
          verdicts.put(source, verdict);
        }
      }
    }
    List<Casualty> casualties = new ArrayList<>();
    Sweeps.run(
        model,
        question,
        Scenarios.of(model, question.withLimit(1)),
        subject -> new Collector(),
        result ->
            result
                .listener()
                .verdicts
                .forEach(
                    (source, verdict) ->
                        casualties.add(casualty(source, result.subject(), verdict))),
        done -> {});
    return casualties;
  }

  private Casualty casualty(int source, Subject subject, Verdict verdict) {
    return new Casualty(
        Names.of(model.hosts().get(source)),
        subject.isBroadcast() ? "all" : Names.of(model.hosts().get(subject.destination())),
        subject.traffic().toString(),
        verdict);
  }

  /** Fails each link in turn, in the order of {@link NetworkModel#links}. Counts only unicast. */
  public List<Coverage> coverage(List<Match> claims) {
    Question question = Question.upTo(1).withLimit(Question.MAX_LIMIT).withClaims(claims);
    int[][] counts = new int[model.links().size()][3];
    class Counter implements Sweep.Listener {
      @Override
      public synchronized void judged(
          int scenario, int source, Verdict verdict, boolean touched, double stretch) {
        if (touched) {
          int[] link = counts[scenario - 1];
          link[0]++;
          link[1] += verdict.isViolation() ? 1 : 0;
          link[2] += verdict == Verdict.DISCONNECTED ? 1 : 0;
        }
      }
    }
    Counter counter = new Counter();
    List<Match> unicast =
        question.allTraffic().stream().filter(each -> !Probes.isBroadcast(each)).toList();
    Sweeps.run(
        model,
        question.withTraffic(unicast),
        Scenarios.of(model, question),
        subject -> counter,
        result -> {},
        done -> {});
    Topology topology = model.network().topology();
    return IntStream.range(0, counts.length)
        .mapToObj(
            i ->
                new Coverage(
                    topology.name(model.links().get(i)), counts[i][0], counts[i][1], counts[i][2]))
        .toList();
  }

  /**
   * Follows one packet. Where a later packet or another hash would fare worse, it follows that one.
   *
   * @param to a host, or "all" for a broadcast
   * @param traffic what kind of packet; {@link Match#ANY} is a ping, or for "all" an ARP request
   * @param failed the names of the links and switches that are down
   */
  public Trace trace(String from, String to, Match traffic, List<String> failed) {
    int source = model.hosts().indexOf(Names.host(model.network(), from));
    Subject subject =
        to.equals("all")
            ? new Subject(asBroadcast(traffic), Subject.EVERYONE)
            : new Subject(traffic, model.hosts().indexOf(Names.host(model.network(), to)));
    checkArgument(
        subject.isBroadcast() || !model.sharePort(source, subject.destination()),
        "%s and %s are on the same port, so no switch carries their packets",
        from,
        to);
    checkArgument(
        subject.packetFrom(model, source).isPresent(),
        "no packet from %s to %s matches '%s'",
        from,
        to,
        traffic);
    Question question = Question.upTo(0).withFailed(failed).withTraffic(List.of(subject.traffic()));
    int[] parts = Scenarios.of(model, question).all().get(0);
    checkArgument(
        new Outage(model).set(parts).spares(source),
        "%s cannot send: its switch or port is down",
        from);
    return trace(model, question, subject, source, parts);
  }

  private static Match asBroadcast(Match traffic) {
    if (traffic.equals(Match.ANY)) {
      return Probes.BROADCAST;
    }
    return Probes.isBroadcast(traffic) ? traffic : traffic.ethDst(MacAddress.BROADCAST);
  }

  static Trace trace(
      NetworkModel model, Question question, Subject subject, int source, int[] parts) {
    Headers packet = subject.packetFrom(model, source).orElseThrow();
    Outage outage = new Outage(model);
    Explorer explorer =
        new Explorer(model, outage, source, packet, List.of(Explorer.State.fresh()));
    if (parts.length > 0) {
      List<Explorer.State> starts =
          explorer.states().stream()
              .map(
                  state ->
                      state.history().isEmpty() ? state : state.then("the failure", state.learnt()))
              .toList();
      explorer = new Explorer(model, outage.set(parts), source, packet, starts);
    }
    Judge judge = new Judge(model, outage, subject, question);
    Explorer.Attempt worst = judge.worst(source, explorer);
    Verdict verdict = judge.verdict(source, worst.journey().fate());
    return Trace.of(model, outage, source, subject.destination(), worst, verdict);
  }
}
