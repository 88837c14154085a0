package dev.holdfast.verifier.analysis;

import dev.holdfast.verifier.walk.Verdict;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.Map;

/** Adds up verdicts, and remembers the first case of each kind of violation. */
final class Tally implements Sweep.Listener {
  /** All that is known of one kind of violation. */
  static final class Kind {
    final BitSet scenarios = new BitSet();
    long packets;
    final int firstScenario;
    final int firstSource;
    final Subject firstSubject;

    Kind(int scenario, int source, Subject subject) {
      firstScenario = scenario;
      firstSource = source;
      firstSubject = subject;
    }
  }

  private final Subject subject;
  final Map<Verdict, Kind> kinds = new EnumMap<>(Verdict.class);
  final BitSet broadcastMisses = new BitSet();
  long rerouted;
  double stretchSum;
  double worstStretch;

  Tally(Subject subject) {
    this.subject = subject;
  }

  @Override
  public void judged(int scenario, int source, Verdict verdict, boolean touched, double stretch) {
    if (verdict.isViolation()) {
      Kind kind = kinds.computeIfAbsent(verdict, key -> new Kind(scenario, source, subject));
      kind.scenarios.set(scenario);
      kind.packets++;
    } else if (stretch > 0) {
      rerouted++;
      stretchSum += stretch;
      worstStretch = Math.max(worstStretch, stretch);
    }
  }

  @Override
  public void excused(int scenario) {
    broadcastMisses.set(scenario);
  }

  void add(Tally other) {
    other.kinds.forEach((verdict, kind) -> kinds.merge(verdict, kind, Tally::merge));
    broadcastMisses.or(other.broadcastMisses);
    rerouted += other.rerouted;
    stretchSum += other.stretchSum;
    worstStretch = Math.max(worstStretch, other.worstStretch);
  }

  private static Kind merge(Kind one, Kind other) {
    Kind first = other.firstScenario < one.firstScenario ? other : one;
    first.packets = one.packets + other.packets;
    first.scenarios.or(one.scenarios);
    first.scenarios.or(other.scenarios);
    return first;
  }

  int violations() {
    BitSet all = new BitSet();
    kinds.values().forEach(kind -> all.or(kind.scenarios));
    return all.cardinality();
  }
}
