package dev.holdfast.verifier.walk;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.pipeline.Passage;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/** The rules that were learnt or sent after a model was made, with a clock that expires them. */
public final class TimedRules {
  /** A rule on a switch. */
  public record Placed(DatapathId switchId, Rule rule) {}

  private record Key(DatapathId switchId, Rule.Id id) {}

  /** Times are in nanoseconds. */
  private record Entry(Placed placed, long added, long used) {
    long hardEnd() {
      return end(added, placed.rule.hardTimeout());
    }

    long end() {
      return Math.min(hardEnd(), end(used, placed.rule.idleTimeout()));
    }

    private static long end(long start, int seconds) {
      return seconds == 0 ? Long.MAX_VALUE : start + TimeUnit.SECONDS.toNanos(seconds);
    }
  }

  private final Map<Key, Entry> entries = new LinkedHashMap<>();
  private final Map<DatapathId, Datapath> datapaths = new HashMap<>();
  private long now;
  private int version;

  public TimedRules copy() {
    TimedRules copy = new TimedRules();
    copy.entries.putAll(entries);
    copy.datapaths.putAll(datapaths);
    copy.now = now;
    return copy;
  }

  /** Adds or replaces a rule. As in Open vSwitch, replacing restarts only the hard timeout. */
  public void add(DatapathId switchId, Rule rule) {
    Key key = new Key(switchId, rule.id());
    Entry old = entries.get(key);
    entries.put(key, new Entry(new Placed(switchId, rule), now, old == null ? now : old.used));
    if (old == null || !old.placed.rule.equals(rule)) {
      changed(switchId);
    }
  }

  public void remove(DatapathId switchId, Rule rule) {
    if (entries.remove(new Key(switchId, rule.id())) != null) {
      changed(switchId);
    }
  }

  public List<Placed> rules() {
    return entries.values().stream().map(Entry::placed).toList();
  }

  /** Returns how long it is until a rule expires, if no packet comes. */
  public Optional<Duration> untilExpiry() {
    return until(entries.values().stream().mapToLong(Entry::end));
  }

  /** Moves the clock on, and removes and returns the rules that have expired. */
  public List<Placed> advance(Duration time) {
    now += time.toNanos();
    List<Placed> expired =
        entries.values().stream().filter(entry -> entry.end() <= now).map(Entry::placed).toList();
    expired.forEach(placed -> remove(placed.switchId, placed.rule));
    return expired;
  }

  /**
   * Moves the clock to the next expiry as though the journey were repeated all the while, which
   * keeps alive the rules that it hit and learnt. Returns the time that passed.
   */
  Optional<Duration> advanceUnder(Journey journey) {
    TimedRules far = copy();
    far.now = Long.MAX_VALUE / 2;
    journey.visits().forEach(visit -> far.note(visit.switchId(), visit.passage()));
    Optional<Duration> time =
        until(far.entries.values().stream().mapToLong(Entry::end).filter(end -> end < far.now));
    time.ifPresent(
        passed -> {
          now += passed.toNanos();
          journey.visits().forEach(visit -> note(visit.switchId(), visit.passage()));
          advance(Duration.ZERO);
        });
    return time;
  }

  private Optional<Duration> until(LongStream ends) {
    return ends.filter(end -> end != Long.MAX_VALUE).min().stream()
        .mapToObj(end -> Duration.ofNanos(end - now))
        .findFirst();
  }

  /** Restarts the idle timeouts of the rules that a packet hit, and adds those that it taught. */
  void note(DatapathId switchId, Passage passage) {
    if (on(switchId).ruleCount() > 0) {
      for (Rule rule : passage.rules()) {
        entries.computeIfPresent(
            new Key(switchId, rule.id()), (key, old) -> new Entry(old.placed, old.added, now));
      }
    }
    passage.learnt().forEach(rule -> learn(switchId, rule));
  }

  /** Learning modifies a rule that is there already, and so leaves it the timeouts that it had. */
  private void learn(DatapathId switchId, Rule rule) {
    Entry old = entries.get(new Key(switchId, rule.id()));
    add(switchId, old == null ? rule : old.placed.rule.with(rule.instructions()));
  }

  Datapath on(DatapathId switchId) {
    return datapaths.getOrDefault(switchId, Datapath.EMPTY);
  }

  /** Returns a number that changes whenever the rules do. */
  int version() {
    return version;
  }

  private void changed(DatapathId switchId) {
    version++;
    List<Rule> own =
        rules().stream().filter(each -> each.switchId.equals(switchId)).map(Placed::rule).toList();
    datapaths.put(switchId, new Datapath(own, List.of()));
  }
}
