package dev.holdfast.core.network;

import com.google.common.base.Throwables;
import dev.holdfast.api.app.Cancellable;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.apps.AppHost;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.connection.PortDescription;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.flows.Reconciler;
import dev.holdfast.core.hosts.Admission;
import dev.holdfast.core.hosts.Ageing;
import dev.holdfast.core.hosts.HostTable;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.Shifts;
import dev.holdfast.core.pipeline.HostRules;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.pipeline.Tables;
import dev.holdfast.core.statistics.SwitchCounters;
import dev.holdfast.core.topology.Discovery;
import dev.holdfast.core.topology.Fabric;
import dev.holdfast.core.topology.NetworkSettings;
import dev.holdfast.core.topology.Probes;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Turns what switches report into snapshots of the network, and publishes those to the apps.
 * Everything here runs on the network loop.
 */
public final class NetworkMonitor implements Discovery.Surroundings {
  private static final int TABLES_NEEDED = Tables.REMAINING + Tables.BLOCK;
  private static final int SWITCHES_PER_SHIFT = 4;

  final Discovery discovery;
  final Admission admission;
  final Probes probes = new Probes();

  private final Connections connections;
  private final Reconciler reconciler;
  private final SwitchCounters counters;
  private final AppHost apps;
  private final Loop loop;
  private final Fabric fabric;
  private final HostTable hosts;
  private final Ageing ageing;
  private final Adoption adoption;
  private final Map<DatapathId, SwitchConnection> joined = new HashMap<>();
  private final List<Cancellable> timers = new ArrayList<>();
  private final List<Consumer<Network>> watchers = new ArrayList<>();
  private volatile NetworkSettings settings;
  private boolean leading;
  private boolean topologyChanged;
  private boolean hostsChanged;

  public NetworkMonitor(
      NetworkSettings settings,
      Connections connections,
      Reconciler reconciler,
      SwitchCounters counters,
      AppHost apps,
      Loop loop,
      Activity activity,
      MeterRegistry metrics) {
    this.settings = settings;
    this.connections = connections;
    this.reconciler = reconciler;
    this.counters = counters;
    this.apps = apps;
    this.loop = loop;
    fabric = new Fabric(loop, () -> this.settings, () -> changed(true));
    fabric.onLoss(counters::linkLost);
    hosts = new HostTable(() -> this.settings, () -> changed(false), metrics);
    discovery = new Discovery(fabric, probes, loop, () -> this.settings, this);
    admission = new Admission(hosts, fabric, discovery, reconciler, connections, apps, loop);
    ageing = new Ageing(hosts, counters, connections::send, loop);
    adoption = new Adoption(fabric, reconciler, loop, activity);
  }

  /** Takes the settings, and starts the periodic work or starts it anew. */
  public void configure(NetworkSettings replacement) {
    if (replacement.equals(settings) && !timers.isEmpty()) {
      return;
    }
    settings = replacement;
    fabric.settingsChanged();
    timers.forEach(Cancellable::cancel);
    timers.clear();
    timers.add(
        Shifts.every(
            loop,
            settings.probeInterval(),
            SWITCHES_PER_SHIFT,
            fabric::switchIds,
            discovery::round));
    timers.add(
        Shifts.every(
            loop,
            settings.hostTimeout().dividedBy(Ageing.ROUNDS),
            1,
            hosts::switchIds,
            ageing::round));
    timers.add(
        Shifts.every(
            loop,
            settings.statisticsInterval(),
            SWITCHES_PER_SHIFT,
            counters::switchIds,
            counters::refreshPorts));
    timers.add(Shifts.every(loop, settings.auditInterval(), 1, joined::keySet, reconciler::audit));
  }

  /**
   * Makes this the controller that discovers the network and writes the rules. It carries on from
   * the last snapshot that it was given.
   *
   * @param replan called once that snapshot's switches have been read; nothing is written to them
   *     until its future completes
   */
  public void lead(Supplier<CompletableFuture<Void>> replan) {
    leading = true;
    Network last = apps.network();
    fabric.recall(last.topology());
    last.hosts().forEach(hosts::recall);
    adoption.takeOver(
        () -> last.topology().switches().stream().map(Switch::id).allMatch(joined::containsKey),
        replan);
  }

  /** Leaves discovery to another controller. */
  public void stepDown() {
    leading = false;
    fabric.clear();
    hosts.clear();
  }

  /** Takes a snapshot from the controller that leads. */
  public void follow(Network network) {
    if (!leading) {
      announce(network, true);
    }
  }

  /** Passes on every snapshot from now on, after the apps have been given it. */
  public void watch(Consumer<Network> watcher) {
    watchers.add(watcher);
  }

  /** Makes these the undirected links that are out of service. */
  public void drain(Set<Link> links) {
    fabric.drain(links);
  }

  /** Returns how many of one port's packets may wait for the loop. Any thread may ask. */
  int queuePerPort() {
    return settings.queuePerPort();
  }

  /** Returns whether every connected switch is in the snapshot with all its ports' roles known. */
  public boolean isSettled() {
    return !topologyChanged
        && !hostsChanged
        && connections.all().stream()
            .map(SwitchConnection::id)
            .allMatch(id -> joined.containsKey(id) && fabric.isDecided(id));
  }

  void connected(SwitchConnection connection) {
    if (connection.tableCount() < TABLES_NEEDED) {
      connection.drop(
          "it has "
              + connection.tableCount()
              + " flow tables, and Holdfast needs "
              + TABLES_NEEDED);
      return;
    }
    reconciler
        .open(connection)
        .whenCompleteAsync(
            (tables, failure) -> {
              if (!connection.equals(connections.find(connection.id())) || !leading) {
                return;
              }
              if (failure == null) {
                join(connection, tables.rulesOf(Layout.CORE_SLOT));
              } else {
                connection.drop(
                    "its rules cannot be read: " + Throwables.getRootCause(failure).getMessage());
              }
            },
            loop);
  }

  private void join(SwitchConnection connection, List<Rule> found) {
    DatapathId id = connection.id();
    boolean adopted = !found.isEmpty() && !fabric.knows(id);
    boolean alone = joined.keySet().stream().allMatch(adoption::holds);
    joined.put(id, connection);
    discovery.join(id, connection.name(), connection.ports().values());
    if (adopted) {
      HostRules.fabricPortsIn(found)
          .forEach(port -> discovery.recall(new PortId(id, port), Port.Role.FABRIC));
      for (Host host : HostRules.hostsIn(id, found)) {
        discovery.recall(host.location(), Port.Role.EDGE);
        hosts.recall(host);
      }
    }
    if (adopted || (!found.isEmpty() && adoption.isTakingOver())) {
      adoption.hold(id, alone);
    }
    if (adoption.holds(id)) {
      discovery.ready(id);
    } else {
      // Queued behind the switch's first snapshot, so that its rules are planned by then.
      Futures.submit(loop, () -> reconciler.release(id))
          .whenCompleteAsync((done, refusal) -> discovery.ready(id), loop);
    }
  }

  void portsChanged(SwitchConnection connection, Collection<PortDescription> ports) {
    if (connection.equals(joined.get(connection.id()))) {
      discovery.updatePorts(connection.id(), ports);
    }
  }

  void disconnected(SwitchConnection connection) {
    reconciler.close(connection);
    if (joined.remove(connection.id(), connection)) {
      discovery.leave(connection.id());
    }
  }

  private void changed(boolean topology) {
    if (!topologyChanged && !hostsChanged) {
      loop.execute(this::publish);
    }
    topologyChanged |= topology;
    hostsChanged |= !topology;
  }

  private void publish() {
    Network previous = apps.network();
    Topology topology = previous.topology();
    boolean rolesChanged = topologyChanged;
    if (topologyChanged) {

      for (DatapathId id : fabric.changedSwitches()) {
        hosts.retainPorts(
            id, port -> fabric.role(port).orElse(Port.Role.BLOCKED) == Port.Role.EDGE);
      }
      topology = fabric.snapshot();
    }
    Network network = hostsChanged ? new Network(topology, hosts.hosts()) : previous.with(topology);
    topologyChanged = false;
    hostsChanged = false;
    if (leading) {
      announce(network, rolesChanged);
    }
    if (rolesChanged) {
      admission.rolesChanged();
      Set<Link> entering = fabric.entering();
      if (!entering.isEmpty()) {
        apps.whenFabricInstalled().thenRun(() -> fabric.admit(entering));
      }
    }
  }

  private void announce(Network network, boolean newTopology) {
    apps.setNetwork(network);
    if (newTopology) {
      counters.retain(network.topology());
    }
    watchers.forEach(watcher -> watcher.accept(network));
  }

  @Override
  public void send(DatapathId switchId, Message message) {
    connections.send(switchId, message);
  }

  @Override
  public boolean hasNativeHosts(PortId port) {
    return hosts.hasNativeHosts(port);
  }

  @Override
  public void suspect(DatapathId switchId) {
    reconciler.audit(switchId);
  }
}
