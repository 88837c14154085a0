package dev.holdfast.apps.fortify;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Hands out tags. Tunnels that share no link may share a tag, so a thousand go a long way. */
final class TagPool {
  private final int size;
  private final Map<PortId, BitSet> used = new HashMap<>();

  TagPool(int size) {
    this.size = size;
  }

  /** Gives the path the lowest tag that is free on all its links, if there is one. */
  Optional<Tunnel> open(List<Link> path) {
    int tag = takenAlong(path).nextClearBit(0);
    if (tag >= size) {
      return Optional.empty();
    }
    Tunnel tunnel = new Tunnel(path, tag);
    mark(tunnel, true);
    return Optional.of(tunnel);
  }

  /** Takes an existing tunnel's tag, unless another has it. */
  boolean adopt(Tunnel tunnel) {
    boolean free = !takenAlong(tunnel.path()).get(tunnel.tag());
    if (free) {
      mark(tunnel, true);
    }
    return free;
  }

  void close(Tunnel tunnel) {
    mark(tunnel, false);
  }

  private BitSet takenAlong(List<Link> path) {
    BitSet taken = new BitSet();
    for (Link hop : path) {
      taken.or(usedOn(hop.from()));
      taken.or(usedOn(hop.to()));
    }
    return taken;
  }

  private void mark(Tunnel tunnel, boolean taken) {
    for (Link hop : tunnel.path()) {
      usedOn(hop.from()).set(tunnel.tag(), taken);
      usedOn(hop.to()).set(tunnel.tag(), taken);
    }
  }

  private BitSet usedOn(PortId port) {
    return used.computeIfAbsent(port, unused -> new BitSet());
  }
}
