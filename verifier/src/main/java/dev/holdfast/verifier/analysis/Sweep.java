package dev.holdfast.verifier.analysis;

import static java.util.Objects.requireNonNull;

import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.walk.Explorer;
import dev.holdfast.verifier.walk.Fate;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import dev.holdfast.verifier.walk.SharedWalks;
import dev.holdfast.verifier.walk.Tunnels;
import dev.holdfast.verifier.walk.Verdict;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * Takes one subject through every scenario. It first walks each sender's packet through the intact
 * network and notes the links that mattered; a scenario then costs only the senders that it
 * touches.
 */
final class Sweep {
  /** Hears of every sender in the first scenario, and in the others of all whose lot may differ. */
  interface Listener {
    /**
     * Takes one sender's result.
     *
     * @param touched whether a failed link is one that the packet would have used
     * @param stretch 0 unless it was touched and delivered
     */
    void judged(int scenario, int source, Verdict verdict, boolean touched, double stretch);

    /** Takes a scenario in which a broadcast missed a host, where that is no violation. */
    default void excused(int scenario) {}
  }

  private final NetworkModel model;
  private final Question question;
  private final Outage outage;
  private final Judge judge;
  private final @Nullable Headers[] packets;
  private final SharedWalks walks;
  private final BitSet senders = new BitSet();
  private final BitSet alwaysWalked = new BitSet();
  private final @Nullable BitSet[] sendersByLink;

  /** For the senders from whose packets the intact network learns, what it may have learnt. */
  private final Map<Integer, List<Explorer.State>> learnt = new HashMap<>();

  private int skipped;
  private boolean complete = true;

  Sweep(NetworkModel model, Tunnels tunnels, Question question, Subject subject) {
    this.model = model;
    this.question = question;
    outage = new Outage(model);
    judge = new Judge(model, outage, subject, question);
    packets = new Headers[model.hosts().size()];
    for (int host = 0; host < packets.length; host++) {
      if (subject.isBroadcast() || !model.sharePort(host, subject.destination())) {
        packets[host] = subject.packetFrom(model, host).orElse(null);
      }
    }
    walks = new SharedWalks(model, tunnels, outage, packets);
    sendersByLink = new BitSet[model.links().size()];
  }

  void run(List<int[]> scenarios, Listener listener) {
    for (int source = 0; source < packets.length; source++) {
      if (packets[source] != null) {
        walkIntact(source);
      }
    }
    BitSet touched = new BitSet();
    BitSet walked = new BitSet();
    for (int scenario = 0; scenario < scenarios.size() && !senders.isEmpty(); scenario++) {
      if (Thread.currentThread().isInterrupted()) {
        throw new CancellationException();
      }
      outage.set(scenarios.get(scenario));
      touched.clear();
      outage.forEachLink(link -> touched.or(sendersOn(link)));
      walked.clear();
      walked.or(touched);
      walked.or(scenario == 0 ? senders : alwaysWalked);
      if (!walked.isEmpty()) {
        walks.outageChanged();
        judge.outageChanged();
      }
      for (int source = walked.nextSetBit(0); source >= 0; source = walked.nextSetBit(source + 1)) {
        walk(scenario, source, touched.get(source), listener);
      }
    }
  }

  private void walkIntact(int source) {
    Fate fate = walks.send(source);
    BitSet links = walks.linksUsedBy(source);
    if (fate.varies()) {
      Explorer explorer = explore(source);
      explorer.attempts().forEach(attempt -> attempt.journey().addLinksTo(links));
      learnt.put(source, explorer.states());
      fate = judge.worst(source, explorer).journey().fate();
    }
    Verdict verdict = judge.verdict(source, fate);
    if (verdict == Verdict.CONTROLLER && question.installedOnly()) {
      skipped++;
      return;
    }
    senders.set(source);
    alwaysWalked.set(source, verdict != Verdict.DELIVERED);
    for (int link = links.nextSetBit(0); link >= 0; link = links.nextSetBit(link + 1)) {
      sendersOn(link).set(source);
    }
  }

  private void walk(int scenario, int source, boolean touched, Listener listener) {
    Fate fate = walks.send(source);
    double stretch = judge.stretch(source, fate);
    if (fate.varies() || (!learnt.isEmpty() && learnt.containsKey(source))) {
      Explorer explorer = explore(source);
      fate = judge.worst(source, explorer).journey().fate();
      for (Explorer.Attempt attempt : explorer.attempts()) {
        stretch = Math.max(stretch, judge.stretch(source, attempt.journey().fate()));
      }
    }
    Verdict verdict = judge.verdict(source, fate);
    if (judge.isExcused(verdict)) {
      listener.excused(scenario);
    } else {
      boolean rerouted = touched && verdict == Verdict.DELIVERED;
      listener.judged(scenario, source, verdict, touched, rerouted ? stretch : 0);
    }
  }

  private Explorer explore(int source) {
    List<Explorer.State> starts = learnt.getOrDefault(source, List.of(Explorer.State.fresh()));
    Explorer explorer =
        new Explorer(model, outage, source, requireNonNull(packets[source]), starts);
    complete &= explorer.isComplete();
    return explorer;
  }

  private BitSet sendersOn(int link) {
    BitSet known = sendersByLink[link];
    if (known == null) {
      known = new BitSet();
      sendersByLink[link] = known;
    }
    return known;
  }

  int senderCount() {
    return senders.cardinality();
  }

  /** Returns how many senders were left out because they have no rules yet. */
  int skipped() {
    return skipped;
  }

  /** Returns false if some packet had more states or hash choices than were tried. */
  boolean isComplete() {
    return complete;
  }
}
