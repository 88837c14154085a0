package dev.holdfast.verifier.analysis;

import dev.holdfast.verifier.walk.Distances;
import dev.holdfast.verifier.walk.Explorer;
import dev.holdfast.verifier.walk.Fate;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import dev.holdfast.verifier.walk.Verdict;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** Decides whether a subject's packets did all that the surviving links allow. */
final class Judge {
  private final NetworkModel model;
  private final Outage outage;
  private final Subject subject;
  private final Question question;
  private final Distances distances;
  private final @Nullable BitSet[] connected;

  Judge(NetworkModel model, Outage outage, Subject subject, Question question) {
    this.model = model;
    this.outage = outage;
    this.subject = subject;
    this.question = question;
    distances =
        new Distances(model, model.switchOf(subject.isBroadcast() ? 0 : subject.destination()));
    connected = new BitSet[model.hosts().size()];
    outageChanged();
  }

  void outageChanged() {
    if (subject.isBroadcast()) {
      Arrays.fill(connected, null);
    } else {
      distances.update(outage);
    }
  }

  Verdict verdict(int source, Fate fate) {
    if (!outage.spares(source)) {
      return Verdict.DISCONNECTED;
    }
    Verdict verdict;
    if (subject.isBroadcast()) {
      verdict = fate.forAll(source, outage.audience(source, connectedTo(source)));
      // A miss that is only remarked on must not hide a duplicate, which is a violation.
      if (isExcused(verdict) && fate.forAll(source, new BitSet()) == Verdict.DUPLICATE) {
        verdict = Verdict.DUPLICATE;
      }
    } else {
      int to = subject.destination();
      verdict = fate.forHost(to, outage.spares(to) && distances.of(model.switchOf(source)) >= 0);
    }
    return verdict == Verdict.DUPLICATE && question.allowDuplicates() ? Verdict.DELIVERED : verdict;
  }

  /** Returns whether this is a broadcast's miss, and the question did not ask for broadcasts. */
  boolean isExcused(Verdict verdict) {
    return subject.isBroadcast() && question.traffic().isEmpty() && verdict.isLoss();
  }

  /** Returns the first of the attempts that fared worst. */
  Explorer.Attempt worst(int source, Explorer explorer) {
    return Collections.min(
        explorer.attempts(),
        Comparator.comparing(attempt -> verdict(source, attempt.journey().fate())));
  }

  /** Returns the links crossed over the fewest possible, or 0 where that has no meaning. */
  double stretch(int source, Fate fate) {
    int shortest = subject.isBroadcast() ? 0 : distances.of(model.switchOf(source));
    return shortest > 0 ? (double) fate.hops() / shortest : 0;
  }

  private BitSet connectedTo(int source) {
    BitSet known = connected[source];
    if (known == null) {
      BitSet found = outage.hostsConnectedTo(source);
      found.stream().forEach(host -> connected[host] = found);
      return found;
    }
    return known;
  }
}
