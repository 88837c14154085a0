package dev.holdfast.daemon.events;

import com.google.common.collect.Sets;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * The network as an operator knows it: what works, and also what has failed or been drained, which
 * apps never see. Thread-safe.
 */
public final class Inventory {
  /** How long a switch that has gone is still shown. It may have been taken away for good. */
  static final Duration MEMORY = Duration.ofMinutes(10);

  /** The state of a link. */
  public enum LinkState {
    UP,
    DOWN,
    DRAINED
  }

  /** One moment's knowledge. {@code known} holds all of {@code working}. */
  public record View(Topology working, Topology known, Set<Link> drained) {
    /** Returns each known link once. */
    public List<Link> links() {
      return known.undirectedLinks();
    }

    public LinkState state(Link link) {
      if (working.linksFrom(link.from().switchId()).contains(link)) {
        return LinkState.UP;
      }
      return drained.contains(link.undirected()) ? LinkState.DRAINED : LinkState.DOWN;
    }
  }

  private record Departure(Switch lastSeen, Instant time) {}

  private final InstantSource clock;
  private final Supplier<Set<Link>> drained;
  private final Map<DatapathId, Departure> gone = new HashMap<>();
  private final Set<Link> links = new HashSet<>();
  private Topology working = Topology.EMPTY;

  public Inventory(InstantSource clock, Supplier<Set<Link>> drained) {
    this.clock = clock;
    this.drained = drained;
  }

  synchronized void update(Topology topology) {
    Topology before = working;
    working = topology;
    for (Switch each : before.switchesMissingFrom(topology)) {
      gone.put(each.id(), new Departure(each, clock.instant()));
    }
    topology.switchesMissingFrom(before).forEach(each -> gone.remove(each.id()));
    topology.linksMissingFrom(before).forEach(link -> links.add(link.undirected()));
    // Only to bound the memory: every view begins by forgetting.
    if (links.size() > topology.links().size() || gone.size() > topology.switches().size()) {
      forget();
    }
  }

  public synchronized View view() {
    forget();
    Set<Link> outOfService = drained.get();
    Map<DatapathId, Switch> all = new HashMap<>();
    gone.forEach((id, departure) -> all.put(id, departure.lastSeen()));
    working.switches().forEach(each -> all.put(each.id(), each));
    // After a restart a drained link is known before its switches are.
    for (Link link : outOfService) {
      for (DatapathId id : List.of(link.from().switchId(), link.to().switchId())) {
        all.computeIfAbsent(id, none -> new Switch(id, id.toString(), List.of()));
      }
    }
    return new View(
        working, Topology.of(all.values(), Sets.union(links, outOfService)), outOfService);
  }

  private void forget() {
    Instant oldest = clock.instant().minus(MEMORY);
    gone.values().removeIf(departure -> departure.time().isBefore(oldest));
    links.removeIf(link -> isRewired(link) || isRewired(link.reversed()));
  }

  /** Returns whether the link's first port has gone, or now leads somewhere else. */
  private boolean isRewired(Link link) {
    Departure departure = gone.get(link.from().switchId());
    Switch owner =
        departure == null
            ? working.find(link.from().switchId()).orElse(null)
            : departure.lastSeen();
    return owner == null
        || owner.port(link.from().number()).filter(port -> port.role() != Port.Role.EDGE).isEmpty()
        || working.linkFrom(link.from()).filter(other -> !other.equals(link)).isPresent();
  }
}
