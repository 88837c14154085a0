package dev.holdfast.verifier.walk;

import static java.util.Objects.requireNonNull;

import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.pipeline.Headers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds the fates of many senders' packets for one destination, under one outage after another,
 * without running the same rules twice.
 *
 * <p>What a switch did with a packet is kept with the links that it looked at, and holds for every
 * outage that leaves those as they were. Unless a rule looked at the sender, it holds for every
 * sender too, and then so does the fate from there on, for as long as the outage lasts.
 *
 * <p>It recurses once for each hop, so run it on a thread with {@link #STACK_BYTES} of stack.
 */
public final class SharedWalks {
  public static final long STACK_BYTES = 64L << 20;

  private static final int MAX_HOPS = 50_000;
  private static final int MAX_PLACES = 200_000;
  private static final BitSet NO_LINKS = new BitSet();
  private static final Fate LOOP = Fate.NOTHING.with(Verdict.LOOP.bit() | Fate.PERSONAL);

  /** A packet, from whichever sender, as it arrives at a port. */
  private static final class Place {
    final Jack jack;
    final Headers packet;
    final boolean isEntrance;

    /** Steps that hold for all who come here. Only one sender comes to an entrance. */
    @Nullable Step forAnySender;

    @Nullable Map<Integer, Step> bySender;
    Fate fate = Fate.NOTHING;
    BitSet links = NO_LINKS;

    /** The fate of every sender's packet while {@link #links} are up, if they share one. */
    @Nullable Fate intact;

    long fateRound;
    int fateSender;

    Place(Jack jack, Headers packet, boolean isEntrance) {
      this.isEntrance = isEntrance;
      this.jack = jack;
      this.packet = packet;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Place that
          && jack.id.equals(that.jack.id)
          && packet.equalsButForSender(that.packet);
    }

    @Override
    public int hashCode() {
      return packet.hashCode() + 8191 * jack.switchIndex + jack.id.number();
    }
  }

  /** What the switch did, and a chain of what it did under other outages. */
  private static final class Step {
    final int[] consulted;
    final Fate fate;
    final Place[] next;
    final int hops;
    @Nullable Step other;

    Step(int[] consulted, Fate fate, Place[] next, int hops) {
      this.hops = hops;
      this.consulted = consulted;
      this.fate = fate;
      this.next = next;
    }
  }

  private final NetworkModel model;
  private final Outage outage;
  private final Tunnels tunnels;
  private final @Nullable Headers[] packets;
  private final @Nullable Place[] entrances;
  private final Map<Place, Place> places = new HashMap<>();
  private final Choices choices = new Choices();
  private long round = 1;
  private int sender;
  private boolean notesLinks = true;

  /** Takes each host's packet, or null for a host that sends none. */
  public SharedWalks(
      NetworkModel model, Tunnels tunnels, Outage outage, @Nullable Headers[] packets) {
    this.tunnels = tunnels;
    this.model = model;
    this.outage = outage;
    this.packets = packets;
    this.entrances = new Place[packets.length];
  }

  /** Must be called whenever the outage has changed. */
  public void outageChanged() {
    round++;
    notesLinks = false;
    if (places.size() > MAX_PLACES) {
      places.clear();
      Arrays.fill(entrances, null);
    }
  }

  /** Returns the fate of the host's packet. One that {@linkplain Fate#varies varies} is partial. */
  public Fate send(int host) {
    sender = host;
    Place entrance = entrances[host];
    if (entrance == null) {
      entrance = new Place(model.jackOf(host), requireNonNull(packets[host]), true);
      entrances[host] = entrance;
    }
    return fateFrom(entrance, 0);
  }

  /**
   * Returns the links whose failure could change the fate that was just found for the host, unless
   * that is a loop or varies. They are noted only until the outage first changes.
   */
  public BitSet linksUsedBy(int host) {
    return (BitSet) requireNonNull(entrances[host]).links.clone();
  }

  private Fate fateFrom(Place place, int hops) {
    if (place.fateRound == round
        && (place.fateSender == sender || (place.fate.endings() & Fate.PERSONAL) == 0)) {
      return place.fate;
    }
    if (place.intact != null && !outage.includesAny(place.links)) {
      return place.intact;
    }
    if (hops > MAX_HOPS) {
      return LOOP;
    }
    // Whatever comes back here before the true fate is known has looped.
    place.fate = LOOP;
    place.fateRound = round;
    place.fateSender = sender;
    Step step = stepAt(place);

    Fate fate = step.fate;
    for (Place next : step.next) {
      fate = fate.plus(fateFrom(next, hops + 1), step.hops);
    }
    place.fate = fate;
    if (notesLinks) {
      place.links = linksFrom(step);
      place.intact = (fate.endings() & (Fate.PERSONAL | Fate.VARIES)) == 0 ? fate : null;
    }
    return fate;
  }

  private BitSet linksFrom(Step step) {
    BitSet links = new BitSet(model.links().size());
    for (int seen : step.consulted) {
      links.set(Math.max(seen, ~seen));
    }
    for (Place next : step.next) {
      links.or(next.links);
    }
    return links;
  }

  private Step stepAt(Place place) {
    Step known = firstValid(place.forAnySender);
    if (known == null && place.bySender != null) {
      known = firstValid(place.bySender.get(sender));
    }
    if (known != null) {
      return known;
    }
    Step step = cross(place);
    if (place.isEntrance || (step.fate.endings() & Fate.PERSONAL) == 0) {
      step.other = place.forAnySender;
      place.forAnySender = step;
    } else {
      if (place.bySender == null) {
        place.bySender = new HashMap<>(2);
      }
      step.other = place.bySender.put(sender, step);
    }
    return step;
  }

  private @Nullable Step firstValid(@Nullable Step first) {
    Step step = first;
    while (step != null && !outage.agreesWith(step.consulted)) {
      step = step.other;
    }
    return step;
  }

  private Step cross(Place place) {
    Headers sent = requireNonNull(packets[sender]);
    Headers packet = place.packet.sentLike(sent);
    // Without a tag or label of the network's, a packet is too rarely in a tunnel to look it up.
    Tunnels.Run run =
        place.isEntrance || packet.isWrappedLike(sent)
            ? null
            : tunnels.from(place.jack, packet, outage);
    if (run != null && run.hops > 0) {
      Place[] end = {place(run.end, run.packet.addressedLike(packet))};
      return new Step(run.consulted, Fate.NOTHING, end, run.hops);
    }
    int index = place.jack.switchIndex;
    Crossing crossing = new Crossing(model, index, outage, Datapath.EMPTY, choices);
    crossing.follow(model.datapath(index).receive(place.jack.id.number(), packet, crossing), sent);
    if (crossing.fate.varies()) {
      choices.advance();
    }
    List<Place> next = new ArrayList<>(crossing.exits.size());
    for (Crossing.Exit exit : crossing.exits) {
      Jack jack = exit.next();
      if (jack != null) {
        next.add(place(jack, exit.output().packet()));
      }
    }
    return new Step(crossing.consulted, crossing.fate, next.toArray(new Place[0]), 1);
  }

  private Place place(Jack jack, Headers packet) {
    Place fresh = new Place(jack, packet, false);
    return Objects.requireNonNullElse(places.putIfAbsent(fresh, fresh), fresh);
  }
}
