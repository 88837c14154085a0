package dev.holdfast.verifier.walk;

import com.google.common.primitives.Ints;
import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.pipeline.Passage;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the runs of hops, such as tunnels, along which no rule looks at a packet's addresses.
 * One walk of such a run serves every pair of hosts. Thread-safe.
 */
public final class Tunnels {
  private static final int MAX_HOPS = 256;
  private static final int MAX_ENTRANCES = 200_000;

  /** {@code packet} has no addresses. */
  private record Entrance(Jack jack, Headers packet) {}

  /**
   * Where a run ends, and what the packet is like there.
   *
   * <p>It has no hops if the first switch already needs the addresses.
   */
  static final class Run {
    final int[] consulted;
    final int hops;
    final Jack end;
    final Headers packet;

    /** The run from the same place under other outages. */
    private final @Nullable Run other;

    private Run(int[] consulted, int hops, Jack end, Headers packet, @Nullable Run other) {
      this.consulted = consulted;
      this.hops = hops;
      this.end = end;
      this.packet = packet;
      this.other = other;
    }
  }

  private final NetworkModel model;
  private final Map<Entrance, Run> runs = new ConcurrentHashMap<>();

  public Tunnels(NetworkModel model) {
    this.model = model;
  }

  /** Returns the run that starts here. Give its packet the addresses of this one. */
  Run from(Jack jack, Headers packet, Outage outage) {
    Entrance entrance = new Entrance(jack, packet.withoutAddresses());
    Run first = runs.get(entrance);
    for (Run run = first; run != null; run = run.other) {
      if (outage.agreesWith(run.consulted)) {
        return run;
      }
    }
    Run run = walk(jack, packet, outage, first);
    if (runs.size() < MAX_ENTRANCES) {
      runs.put(entrance, run);
    }
    return run;
  }

  private Run walk(Jack start, Headers sent, Outage outage, @Nullable Run other) {
    int[] consulted = {};
    Jack jack = start;
    Headers packet = sent;
    int hops = 0;
    for (; hops < MAX_HOPS; hops++) {
      Crossing crossing =
          new Crossing(model, jack.switchIndex, outage, Datapath.EMPTY, new Choices());
      Passage passage =
          model.datapath(jack.switchIndex).receive(jack.id.number(), packet, crossing);
      crossing.follow(passage, sent);
      Jack next = crossing.exits.size() == 1 ? crossing.exits.get(0).next() : null;
      if (next == null || crossing.fate.endings() != 0 || passage.dependsOnDestination()) {
        break;
      }
      consulted = Ints.concat(consulted, crossing.consulted);
      jack = next;
      packet = crossing.exits.get(0).output().packet();
    }
    return new Run(consulted, hops, jack, packet, other);
  }
}
