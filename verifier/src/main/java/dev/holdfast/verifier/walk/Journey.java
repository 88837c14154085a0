package dev.holdfast.verifier.walk;

import com.google.common.collect.Lists;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.pipeline.Passage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Every step of one packet and its copies through the network, up to the first loop. */
public final class Journey {
  /** No network needs this many hops for one packet; more are a storm. */
  private static final int MAX_VISITS = 100_000;

  /** One copy's time in one switch. */
  public static final class Visit {
    final @Nullable Visit previous;
    final Headers packet;
    final Crossing crossing;
    final int distance;
    private final PortId port;
    private final Passage passage;
    private final int version;

    private Visit(Pending from, Crossing crossing, Passage passage, int version) {
      this.previous = from.previous;
      this.port = from.port;
      this.packet = from.packet;
      this.crossing = crossing;
      this.passage = passage;
      this.version = version;
      this.distance = previous == null ? 0 : previous.distance + 1;
    }

    public PortId port() {
      return port;
    }

    public DatapathId switchId() {
      return port.switchId();
    }

    public Passage passage() {
      return passage;
    }

    /** Returns the visits that led here, this one last. */
    public List<Visit> path() {
      Deque<Visit> path = new ArrayDeque<>();
      for (Visit at = this; at != null; at = at.previous) {
        path.push(at);
      }
      return List.copyOf(path);
    }
  }

  /** A copy that a host took. */
  public record Receipt(int host, Headers packet, Visit lastVisit) {}

  private record Pending(
      @Nullable Visit previous, PortId port, Headers packet, @Nullable List<Action> actions) {}

  private final NetworkModel model;
  private final Outage outage;
  private final TimedRules timed;
  private final Choices choices;
  private final List<Visit> visits = new ArrayList<>();
  private Fate fate = Fate.NOTHING;

  /** Prepares a journey. Its packets will keep {@code timed} rules alive, and add to them. */
  public Journey(NetworkModel model, Outage outage, TimedRules timed, Choices choices) {
    this.model = model;
    this.outage = outage;
    this.timed = timed;
    this.choices = choices;
  }

  /** Walks a packet that a host sends. */
  public Journey send(int host, Headers packet) {
    return walk(new Pending(null, model.jackOf(host).id, packet, null), packet);
  }

  /** Walks a packet-out. Hosts take the packet only with the tags that {@code sent} has. */
  public Journey inject(PortId inPort, List<Action> actions, Headers packet, Headers sent) {
    return walk(new Pending(null, inPort, packet, actions), sent);
  }

  private Journey walk(Pending first, Headers sent) {
    Deque<Pending> pending = new ArrayDeque<>(List.of(first));
    while (!pending.isEmpty()) {
      Pending next = pending.pop();
      boolean again = hasBeenThere(next);
      Visit visit = cross(next, sent);
      visits.add(visit);
      if (again || visits.size() > MAX_VISITS) {
        fate = fate.with(Verdict.LOOP.bit());
        break;
      }
      fate = fate.plus(visit.crossing.fate, visit.distance);
      for (Crossing.Exit exit : Lists.reverse(visit.crossing.exits)) {
        Jack jack = exit.next();
        if (jack != null) {
          pending.push(new Pending(visit, jack.id, exit.output().packet(), null));
        }
      }
    }
    return this;
  }

  private Visit cross(Pending at, Headers sent) {
    DatapathId switchId = at.port.switchId();
    int index = model.indexOf(switchId);
    Crossing crossing = new Crossing(model, index, outage, timed.on(switchId), choices);
    Datapath datapath = model.datapath(index);
    Passage passage =
        at.actions == null
            ? datapath.receive(at.port.number(), at.packet, crossing)
            : datapath.apply(at.port.number(), at.actions, at.packet, crossing);
    crossing.follow(passage, sent);
    Visit visit = new Visit(at, crossing, passage, timed.version());
    timed.note(switchId, passage);
    return visit;
  }

  /** Returns whether the copy came this way before, with nothing learnt since. */
  private boolean hasBeenThere(Pending next) {
    for (Visit at = next.previous; at != null && at.version == timed.version(); at = at.previous) {
      if (at.previous != null && at.port.equals(next.port) && at.packet.equals(next.packet)) {
        return true;
      }
    }
    return false;
  }

  /** Returns the visits, each copy's followed to its end before the next copy's. */
  public List<Visit> visits() {
    return visits;
  }

  public Fate fate() {
    return fate;
  }

  public List<Receipt> receipts() {
    List<Receipt> receipts = new ArrayList<>();
    for (Visit visit : visits) {
      for (Crossing.Exit exit : visit.crossing.exits) {
        exit.ending().reached().stream()
            .forEach(host -> receipts.add(new Receipt(host, exit.output().packet(), visit)));
      }
    }
    return receipts;
  }

  /** Marks the links whose failure could have changed the journey. */
  public void addLinksTo(BitSet links) {
    for (Visit visit : visits) {
      Arrays.stream(visit.crossing.consulted).forEach(seen -> links.set(Math.max(seen, ~seen)));
    }
  }
}
