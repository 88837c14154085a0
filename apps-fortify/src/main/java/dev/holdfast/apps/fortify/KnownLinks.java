package dev.holdfast.apps.fortify;

import com.google.common.collect.Maps;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Cancellable;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Every link that has been seen, each as {@link Link#undirected}. A dead link is still protected,
 * since rules may send to it for ever, until its port is removed or leads somewhere else.
 */
final class KnownLinks {
  /** How a link is. */
  enum State {
    UP,
    /** Named by an earlier run's rules, and not found again yet. */
    INHERITED,
    /** Down, but not for long enough to move the backups that cross it. */
    DOWN,
    /** Down for so long that backups keep off it. */
    FAILED
  }

  /** A restarted controller needs this long to find links again, whatever the settings say. */
  private static final Duration REDISCOVERY = Duration.ofSeconds(5);

  private final AppContext context;
  private final Duration patience;
  private final boolean relaying;
  private final Runnable onFailure;
  private final SortedMap<Link, State> states = new TreeMap<>();
  private final Map<Link, Cancellable> timers = new HashMap<>();
  private final Map<DatapathId, Switch> switches = new HashMap<>();

  /** Ends of dead links that have lost carrier, and so may have been plugged in elsewhere. */
  private final Set<PortId> unplugged = new HashSet<>();

  /** Calls {@code onFailure} when a link has been down for the set time. */
  KnownLinks(AppContext context, FortifySettings settings, Runnable onFailure) {
    this.context = context;
    patience = settings.recomputeAfter();
    relaying = settings.controller().isPresent();
    this.onFailure = onFailure;
  }

  SortedMap<Link, State> states() {
    return Collections.unmodifiableSortedMap(states);
  }

  /** Returns whether a backup may cross the link. */
  boolean isUsable(Link link) {
    return states.getOrDefault(link.undirected(), State.FAILED) != State.FAILED;
  }

  /** Returns every switch that has been seen, and the links that backups may cross. */
  Topology usable() {
    return Topology.of(
        switches.values(), Maps.filterValues(states, state -> state != State.FAILED).keySet());
  }

  /** Returns every switch that has been seen and no link, which is enough to name things. */
  Topology names() {
    return Topology.of(switches.values(), List.of());
  }

  void inherit(Link link) {
    for (PortId end : List.of(link.from(), link.to())) {
      switches.computeIfAbsent(end.switchId(), id -> new Switch(id, id.toString(), List.of()));
    }
    if (states.putIfAbsent(link.undirected(), State.INHERITED) == null) {
      failAfter(link.undirected(), Collections.max(List.of(patience, REDISCOVERY)));
    }
  }

  void update(Topology topology) {
    topology.switches().forEach(each -> switches.put(each.id(), each));
    Map<PortId, PortId> peers = new HashMap<>();
    for (Link link : topology.links()) {
      if (OutputMapping.covers(link.from().number()) && OutputMapping.covers(link.to().number())) {
        peers.put(link.from(), link.to());
        unplugged.remove(link.from());
        if (states.put(link.undirected(), State.UP) != State.UP) {
          cancelTimer(link.undirected());
        }
      }
    }
    for (Link link : List.copyOf(states.keySet())) {
      if (link.to().equals(peers.get(link.from()))) {
        continue;
      }
      boolean failed = states.get(link) == State.FAILED;
      List<PortId> ends = List.of(link.from(), link.to());
      ends.stream()
          .filter(end -> topology.port(end).filter(port -> !port.up()).isPresent())
          .forEach(unplugged::add);
      if (ends.stream()
          .anyMatch(end -> peers.containsKey(end) || isGivenUp(end, topology, failed))) {
        states.remove(link);
        ends.forEach(unplugged::remove);
        cancelTimer(link);
      } else if (states.replace(link, State.UP, State.DOWN)) {
        failAfter(link, patience);
      }
    }
  }

  /**
   * After a restart the core takes the ends of a silently dead link for edge ports. It floods
   * there, so a tunnel between them would be a loop. Another controller still counts on that
   * tunnel.
   */
  private boolean isGivenUp(PortId end, Topology topology, boolean failed) {
    return topology
        .port(end)
        .map(port -> port.facesHosts() && (!relaying || unplugged.contains(end)))
        .orElse(failed && topology.find(end.switchId()).isPresent());
  }

  private void failAfter(Link link, Duration delay) {
    timers.put(
        link,
        context.after(
            delay,
            () -> {
              timers.remove(link);
              states.put(link, State.FAILED);
              onFailure.run();
            }));
  }

  private void cancelTimer(Link link) {
    Cancellable timer = timers.remove(link);
    if (timer != null) {
      timer.cancel();
    }
  }
}
