package dev.holdfast.daemon.events;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.connection.SwitchListener;
import dev.holdfast.core.operations.Operations;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Writes what changes in the network into the event log. */
public final class Chronicle implements SwitchListener {
  private final EventLog events;
  private final Inventory inventory;
  private final Supplier<Set<Link>> drained;
  private final Supplier<CompletableFuture<Boolean>> whenQuiet;
  private final Timer repairs;
  private Network previous = Network.EMPTY;

  /** {@code whenQuiet} is {@link Operations#whenQuiet}. */
  public Chronicle(
      EventLog events,
      Inventory inventory,
      Supplier<Set<Link>> drained,
      Supplier<CompletableFuture<Boolean>> whenQuiet,
      MeterRegistry metrics) {
    this.events = events;
    this.inventory = inventory;
    this.drained = drained;
    this.whenQuiet = whenQuiet;
    repairs =
        Timer.builder("holdfast.repair")
            .description("From noticing a failed link until the switches have confirmed new rules")
            .register(metrics);
  }

  @Override
  public void connected(SwitchConnection connection) {
    events.add(
        Event.Type.SWITCH_CONNECTED,
        connection.name(),
        "Switch " + connection.name() + " connected");
  }

  @Override
  public void disconnected(SwitchConnection connection) {
    events.add(
        Event.Type.SWITCH_DISCONNECTED,
        connection.name(),
        "Switch " + connection.name() + " disconnected");
  }

  /** Takes each snapshot in turn, on one thread. */
  public void networkChanged(Network network) {
    if (!network.topology().equals(previous.topology())) {
      compareLinks(previous.topology(), network.topology());
      inventory.update(network.topology());
    }
    if (!network.hosts().equals(previous.hosts())) {
      compareHosts(network);
    }
    previous = network;
  }

  private void compareLinks(Topology before, Topology now) {
    for (Link link : missingFrom(before, now)) {
      events.add(Event.Type.LINK_UP, now.name(link), "Link " + now.name(link) + " is up");
    }
    for (Link link : missingFrom(now, before)) {
      if (!drained.get().contains(link)) {
        failed(before.name(link), now.connects(link.from().switchId(), link.to().switchId()));
      }
    }
  }

  private void failed(String link, boolean hasDetour) {
    long start = System.nanoTime();
    events.add(
        Event.Type.LINK_DOWN,
        link,
        "Link " + link + " is down" + (hasDetour ? "" : ", and no path joins its ends"));
    if (hasDetour) {
      whenQuiet
          .get()
          .thenAccept(quiet -> repaired(link, quiet, Duration.ofNanos(System.nanoTime() - start)));
    }
  }

  private void repaired(String link, boolean confirmed, Duration taken) {
    if (confirmed) {
      repairs.record(taken);
      events.add(
          Event.Type.REPAIRED,
          link,
          "Rules updated for " + link + " within " + (taken.toMillis() + 1) + " ms");
    } else {
      events.add(
          Event.Type.WARNING,
          link,
          "Rules are still changing " + taken.toSeconds() + " s after " + link + " failed");
    }
  }

  private static List<Link> missingFrom(Topology topology, Topology other) {
    return other.linksMissingFrom(topology).stream()
        .filter(link -> link.equals(link.undirected()))
        .toList();
  }

  private void compareHosts(Network network) {
    for (Host host : network.hosts()) {
      Optional<PortId> was = previous.host(host.mac()).map(Host::location);
      if (was.isEmpty()) {
        add(Event.Type.HOST_ADDED, host, "is at " + network.topology().name(host.location()));
      } else if (!was.get().equals(host.location())) {
        add(Event.Type.HOST_MOVED, host, "moved to " + network.topology().name(host.location()));
      }
    }
    for (Host host : previous.hosts()) {
      if (network.host(host.mac()).isEmpty()) {
        add(Event.Type.HOST_REMOVED, host, "left " + previous.topology().name(host.location()));
      }
    }
  }

  private void add(Event.Type type, Host host, String news) {
    events.add(type, host.mac().toString(), "Host " + host.mac() + " " + news);
  }
}
