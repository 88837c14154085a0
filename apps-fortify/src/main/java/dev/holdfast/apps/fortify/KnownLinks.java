package dev.holdfast.apps.fortify;

import com.google.common.collect.Maps;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Cancellable;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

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
  private final Runnable onFailure;
  private final SortedMap<Link, State> states = new TreeMap<>();
  private final Map<Link, Cancellable> timers = new HashMap<>();
  private final Map<DatapathId, Switch> switches = new HashMap<>();

  /** Calls {@code onFailure} when a link has been down for {@code patience}. */
  KnownLinks(AppContext context, Duration patience, Runnable onFailure) {
    this.context = context;
    this.patience = patience;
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
      if (Stream.of(link.from(), link.to())
          .anyMatch(end -> peers.containsKey(end) || isGivenUp(end, topology, failed))) {
        states.remove(link);
        cancelTimer(link);
      } else if (states.replace(link, State.UP, State.DOWN)) {
        failAfter(link, patience);
      }
    }
  }

  private static boolean isGivenUp(PortId end, Topology topology, boolean failed) {
    return failed
        && topology.find(end.switchId()).isPresent()
        && topology.port(end).map(Port::facesHosts).orElse(true);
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
