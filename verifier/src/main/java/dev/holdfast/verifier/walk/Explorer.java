package dev.holdfast.verifier.walk;

import com.google.common.collect.ImmutableList;
import dev.holdfast.verifier.pipeline.Headers;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Sends one host's packet again and again, to meet what a single walk would miss: every bucket of
 * each select group, and each set of rules that the switches learn. Between packets the host may
 * pause until a learnt rule expires, or keep sending until one does. Every state that is reached
 * could be reached on real switches; each set of learnt rules is tried once.
 */
public final class Explorer {
  /** The most packets that one exploration sends. */
  public static final int MAX_PACKETS = 512;

  /** The learnt rules at some moment, and in words how they came about. */
  public record State(TimedRules learnt, List<String> history) {
    public static State fresh() {
      return new State(new TimedRules(), List.of());
    }

    /** Returns a state that follows from this one. */
    public State then(String event, TimedRules changed) {
      return new State(changed, ImmutableList.<String>builder().addAll(history).add(event).build());
    }
  }

  /** A packet that was sent in some state. */
  public record Attempt(State before, Journey journey) {}

  private final List<Attempt> attempts = new ArrayList<>();
  private final List<State> states = new ArrayList<>();
  private final Set<Set<TimedRules.Placed>> seen = new HashSet<>();
  private boolean complete = true;

  public Explorer(NetworkModel model, Outage outage, int host, Headers packet, List<State> starts) {
    starts.forEach(this::reach);
    for (int next = 0; next < states.size() && complete; next++) {
      State state = states.get(next);
      Choices choices = new Choices();
      do {
        complete = attempts.size() < MAX_PACKETS;
        TimedRules learnt = state.learnt.copy();
        Journey journey = new Journey(model, outage, learnt, choices).send(host, packet);
        attempts.add(new Attempt(state, journey));
        branch(state, journey, learnt);
      } while (complete && choices.advance());
    }
  }

  private void branch(State before, Journey journey, TimedRules learnt) {
    State after = before.then("a packet", learnt);
    boolean settled = learnt.version() == 0;
    reach(after);
    // A pause may begin before this packet or after it, and the timers differ between the two.
    for (State start : List.of(before, after)) {
      TimedRules paused = start.learnt.copy();
      paused
          .untilExpiry()
          .ifPresent(
              time -> {
                paused.advance(time);
                reach(start.then(time.toSeconds() + " s of silence", paused));
              });
    }
    if (settled) {
      TimedRules busy = learnt.copy();
      busy.advanceUnder(journey)
          .ifPresent(time -> reach(before.then(time.toSeconds() + " s of packets", busy)));
    }
  }

  private void reach(State state) {
    if (seen.add(Set.copyOf(state.learnt.rules()))) {
      states.add(state);
    }
  }

  public List<Attempt> attempts() {
    return attempts;
  }

  public List<State> states() {
    return states;
  }

  /** Returns false if there was more to try than {@link #MAX_PACKETS} allows. */
  public boolean isComplete() {
    return complete;
  }
}
