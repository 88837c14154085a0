package dev.holdfast.verifier.walk;

import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntConsumer;

/**
 * The links and switches that have failed. Each is a <i>part</i> with a number: the links' indexes
 * come first, and then the switches'. An outage is mutable and belongs to one thread.
 */
public final class Outage {
  private final NetworkModel model;
  private final boolean[] linkDown;
  private final boolean[] switchDown;
  private final Set<PortId> silent = new HashSet<>();
  private final int[] queue;
  private int[] parts = {};

  /** Starts with nothing failed. */
  public Outage(NetworkModel model) {
    this.model = model;
    linkDown = new boolean[model.links().size()];
    switchDown = new boolean[model.switches().size()];
    queue = new int[switchDown.length];
  }

  /** Makes these the failed parts, in place of those before. A switch takes its links with it. */
  public Outage set(int... failed) {
    mark(false);
    parts = failed;
    mark(true);
    return this;
  }

  private void mark(boolean down) {
    for (int part : parts) {
      if (part < linkDown.length) {
        linkDown[part] = down;
      } else {
        switchDown[part - linkDown.length] = down;
        for (int link : model.linksAt[part - linkDown.length]) {
          linkDown[link] = down;
        }
      }
    }
  }

  /** Loses all that is sent from a port, which stays live. */
  public void silence(PortId port) {
    silent.add(port);
  }

  /** Passes on each link that is down. One may come twice. */
  public void forEachLink(IntConsumer action) {
    for (int part : parts) {
      if (part < linkDown.length) {
        action.accept(part);
      } else {
        for (int link : model.linksAt[part - linkDown.length]) {
          action.accept(link);
        }
      }
    }
  }

  /** Returns whether the host can send and receive at all. */
  public boolean spares(int host) {
    return model.isPluggedIn(host) && !switchDown[model.switchOf(host)];
  }

  /** Returns whether any of the links is down. */
  boolean includesAny(BitSet links) {
    for (int part : parts) {
      if (part < linkDown.length
          ? links.get(part)
          : Arrays.stream(model.linksAt[part - linkDown.length]).anyMatch(links::get)) {
        return true;
      }
    }
    return false;
  }

  boolean isDown(int link) {
    return linkDown[link];
  }

  /** Returns whether the links are as a {@link Crossing} found them. */
  boolean agreesWith(int[] consulted) {
    for (int seen : consulted) {
      if (linkDown[Math.max(seen, ~seen)] != (seen < 0)) {
        return false;
      }
    }
    return true;
  }

  boolean isSilent(PortId port) {
    return !silent.isEmpty() && silent.contains(port);
  }

  /** Fills in each switch's distance in links from one switch, or -1 where no path is left. */
  public int[] measure(int from, int[] distances) {
    Arrays.fill(distances, -1);
    distances[from] = 0;
    queue[0] = from;
    for (int head = 0, size = 1; head < size; head++) {
      int at = queue[head];
      int[] neighbours = model.neighbours[at];
      for (int i = 0; i < neighbours.length; i++) {
        if (distances[neighbours[i]] < 0 && !linkDown[model.linksAt[at][i]]) {
          distances[neighbours[i]] = distances[at] + 1;
          queue[size++] = neighbours[i];
        }
      }
    }
    return distances;
  }

  /** Returns the hosts to which a path is left from the host's switch. */
  public BitSet hostsConnectedTo(int host) {
    int[] distances = measure(model.switchOf(host), new int[switchDown.length]);
    BitSet connected = new BitSet();
    for (int other = 0; other < model.hosts().size(); other++) {
      connected.set(other, spares(host) && spares(other) && distances[model.switchOf(other)] >= 0);
    }
    return connected;
  }

  /** Takes from {@code connected} the hosts that hear the sender without any switch's help. */
  public BitSet audience(int sender, BitSet connected) {
    BitSet audience = (BitSet) connected.clone();
    audience.andNot(model.jackOf(sender).hosts);
    return audience;
  }

  /** Names the failed parts for a person. */
  public List<String> names() {
    Topology topology = model.network().topology();
    return Arrays.stream(parts)
        .mapToObj(
            part ->
                part < linkDown.length
                    ? topology.name(model.links().get(part))
                    : model.switches().get(part - linkDown.length).name())
        .toList();
  }
}
