package dev.holdfast.core;

import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.core.apps.AppEvents;
import dev.holdfast.core.apps.AppHost;
import dev.holdfast.core.apps.Services;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.connection.OpenFlowServer;
import dev.holdfast.core.connection.OpenFlowSettings;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.connection.Transport;
import dev.holdfast.core.flows.DesiredState;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.flows.Reconciler;
import dev.holdfast.core.flows.SwitchTables;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.ThreadLoops;
import dev.holdfast.core.network.NetworkMonitor;
import dev.holdfast.core.network.SwitchEvents;
import dev.holdfast.core.operations.Operations;
import dev.holdfast.core.ovsdb.Ovsdb;
import dev.holdfast.core.ovsdb.OvsdbSettings;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.statistics.Counters;
import dev.holdfast.core.statistics.SwitchCounters;
import dev.holdfast.core.topology.NetworkSettings;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.TimeUnit;

/** A running controller: connections, shared services and apps, put together. Thread-safe. */
public final class Controller implements AutoCloseable {
  private final ThreadLoops loops = new ThreadLoops();
  private final Transport transport = new Transport();
  private final Loop rulesLoop = loops.create("rules");
  private final Loop networkLoop = loops.create("network");
  private final Loop statisticsLoop = loops.create("statistics");
  private final DesiredState desired = new DesiredState();
  private final Team team;
  private final Connections connections;
  private final SwitchCounters counters;
  private final Reconciler reconciler;
  private final AppHost apps;
  private final NetworkMonitor monitor;
  private final Operations operations;
  private final Optional<Ovsdb> ovsdb;

  /** Builds a controller with no apps. Call {@link #reconfigure}, and then {@link #listen}. */
  public Controller(
      NetworkSettings network, OvsdbSettings databases, MeterRegistry metrics, Team team) {
    this.team = team;
    ovsdb = Ovsdb.start(databases);
    connections = team.accepted();
    counters = new SwitchCounters(connections, statisticsLoop);
    reconciler =
        new Reconciler(
            desired, () -> apps().layout(), rulesLoop, statisticsLoop, loops.activity(), metrics);
    Programs programs = new Programs(desired, reconciler, rulesLoop, loops.activity());
    apps =
        new AppHost(
            new Services(
                loops,
                programs,
                counters,
                metrics,
                team.mastered()::send,
                reconciler::inherited,
                ovsdb,
                Services.Mode.LIVE),
            networkLoop);
    monitor =
        new NetworkMonitor(
            network,
            team.planned(),
            reconciler,
            counters,
            apps,
            networkLoop,
            loops.activity(),
            metrics);
    team.planned().addListener(new SwitchEvents(monitor, networkLoop, metrics));
    team.mastered().addListener(new AppEvents(apps, metrics));
    operations = new Operations(programs, monitor, networkLoop, loops.activity());
    programs.relay().serve(team.mastered(), this::synchronizedSwitches);
    team.attach(
        new Team.Parts(
            loops,
            networkLoop,
            programs,
            apps,
            monitor,
            reconciler::synchronizedSwitches,
            this::isSettledHere));
  }

  /**
   * Listens for switches, and returns the address.
   *
   * @throws IOException with a message for the operator, if it cannot
   */
  public Endpoint listen(OpenFlowSettings openflow) throws IOException {
    return OpenFlowServer.listen(openflow, transport, connections);
  }

  /** Applies new settings. Only apps whose settings or place have changed are restarted. */
  public CompletableFuture<Void> reconfigure(NetworkSettings network, Layout layout) {
    networkLoop.execute(() -> monitor.configure(network));
    return apps.setLayout(layout);
  }

  public Network network() {
    return apps.network();
  }

  /** Returns the apps, their state and their layout. */
  public AppHost apps() {
    return apps;
  }

  public Operations operations() {
    return operations;
  }

  public Connections connections() {
    return connections;
  }

  public Counters counters() {
    return counters;
  }

  public boolean isConnected(DatapathId id) {
    return connections.find(id) != null;
  }

  /** Gives the switches that have been audited and have confirmed every change since. */
  public CompletableFuture<Set<DatapathId>> synchronizedSwitches() {
    return team.synchronizedSwitches();
  }

  /** Gives whether every port's role is known, the apps are idle and every rule is confirmed. */
  public CompletableFuture<Boolean> isSettled() {
    return team.isSettled();
  }

  private CompletableFuture<Boolean> isSettledHere() {
    CompletableFuture<Boolean> settled = new CompletableFuture<>();
    // A timer is not itself counted as activity.
    reconciler
        .synchronizedSwitches()
        .thenAccept(
            synced ->
                networkLoop.after(
                    Duration.ofMillis(1),
                    () ->
                        settled.complete(
                            loops.activity().isIdle()
                                && monitor.isSettled()
                                && team.planned().all().stream()
                                    .allMatch(each -> synced.contains(each.id())))));
    return settled;
  }

  /** Reads a switch's rules and groups from it. Fails if it is not connected. */
  public CompletableFuture<SwitchTables> readTables(DatapathId id) {
    SwitchConnection connection = connections.find(id);
    return connection == null
        ? CompletableFuture.failedFuture(new IOException("switch " + id + " is not connected"))
        : SwitchTables.read(connection, ForkJoinPool.commonPool());
  }

  /** Stops, and leaves the switches forwarding with the rules that they have. */
  @Override
  public void close() {
    // These go first, so that nothing which stopping sets off can reach a switch.
    rulesLoop.close();
    transport.close();
    ovsdb.ifPresent(Ovsdb::close);
    apps.stopAll().completeOnTimeout(null, 3, TimeUnit.SECONDS).join();
    loops.close();
  }
}
