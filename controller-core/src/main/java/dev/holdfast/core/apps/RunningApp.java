package dev.holdfast.core.apps;

import com.google.common.base.Suppliers;
import com.google.common.collect.Lists;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Cancellable;
import dev.holdfast.api.app.Migration;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Rules;
import dev.holdfast.api.ovsdb.SwitchDatabase;
import dev.holdfast.api.packets.Packets;
import dev.holdfast.api.statistics.Statistics;
import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.RepeatLog;
import dev.holdfast.core.ovsdb.Ovsdb;
import dev.holdfast.core.pipeline.Layout;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One run of one app: its context, its thread, and the undoing of both. */
final class RunningApp implements AppContext {
  private static final Logger LOG = LoggerFactory.getLogger(RunningApp.class);
  private static final int MAX_TASKS = 1 << 20;
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(2);

  final Layout.Share share;
  final Owner owner;
  final AppRules rules;
  final AppPackets packets;
  final boolean hasOnePlanner;

  private final Services services;
  private final Supplier<Network> network;
  private final Loop loop;
  private final AppStatistics statistics;
  private final SwitchDatabase ovsdb;
  private final Supplier<MeterRegistry> metrics = Suppliers.memoize(this::createMetrics);
  private final List<Consumer<Network>> listeners = new CopyOnWriteArrayList<>();
  private final List<Runnable> stopTasks = new CopyOnWriteArrayList<>();
  private final AtomicBoolean changeQueued = new AtomicBoolean();
  private volatile Supplier<?> reporter = Map::of;
  private volatile @Nullable String failure;
  private volatile @Nullable Migration migration;
  private volatile boolean stopped;

  RunningApp(Layout.Share share, Services services, Supplier<Network> network, Delivery delivery) {
    this.share = share;
    this.services = services;
    this.network = network;
    String name = share.app().name();
    owner = new Owner(name, share.slot(), !share.needs().protectsItself());
    loop = services.loops().create("app " + name);
    rules = new AppRules(owner, share, services, loop);
    hasOnePlanner = share.needs().hasOnePlanner();
    packets = new AppPackets(name, hasOnePlanner, services, delivery, loop);
    statistics = new AppStatistics(services.counters(), share.slot(), loop);
    Optional<Ovsdb.Client> client = services.ovsdb().map(Ovsdb::open);
    client.ifPresent(opened -> stopTasks.add(opened::close));
    ovsdb = client.isPresent() ? client.get() : SwitchDatabase.NONE;
  }

  /** Starts the app on its thread. If it throws, {@code onFailure} is called there. */
  void start(Runnable onFailure) {
    execute(
        () -> {
          try {
            share.app().start(this);
            if (services.isLive()) {
              LOG.info("Started app {}", owner.name());
            }
          } catch (RuntimeException | LinkageError | AssertionError e) {
            if (!services.isLive()) {
              throw e;
            }
            LOG.error("App {} failed to start", owner.name(), e);
            failure = e.toString();
            onFailure.run();
          }
        });
  }

  /** Ends all but the app's programs. The future completes on {@code host} when its thread has. */
  CompletableFuture<Void> stop(Loop host) {
    CompletableFuture<Void> ended = new CompletableFuture<>();
    if (stopped) {
      return CompletableFuture.completedFuture(null);
    }
    stopped = true;
    rules.stop();
    Lists.reverse(stopTasks).forEach(loop::execute);
    loop.execute(() -> host.execute(() -> ended.complete(null)));
    host.after(STOP_PATIENCE, () -> ended.complete(null));
    // Packets stop last, so that a stop task can still take leave of the network.
    return ended.thenRun(packets::stop).thenRun(loop::close);
  }

  void networkChanged() {
    if (changeQueued.compareAndSet(false, true)) {
      loop.execute(
          unlessStopped(
              () -> {
                changeQueued.set(false);
                Network now = network.get();
                listeners.forEach(listener -> notify(listener, now));
              }));
    }
  }

  private void notify(Consumer<Network> listener, Network now) {
    try {
      listener.accept(now);
    } catch (RuntimeException e) {
      if (!services.isLive()) {
        throw e;
      }
      RepeatLog.error(LOG, "app " + owner.name() + " failed", e);
    }
  }

  Optional<String> failure() {
    return Optional.ofNullable(failure);
  }

  CompletableFuture<Object> state() {
    return stopped
        ? CompletableFuture.completedFuture(Map.of())
        : CompletableFuture.supplyAsync(() -> reporter.get(), loop);
  }

  /** Gives the app's state about the switch, behind the tasks that the switch's packets caused. */
  CompletableFuture<Bytes> emigrate(DatapathId switchId) {
    Migration hooks = migration;
    return stopped
        ? CompletableFuture.completedFuture(Bytes.EMPTY)
        : CompletableFuture.supplyAsync(
            () -> hooks == null ? Bytes.EMPTY : hooks.emigrate(switchId), loop);
  }

  CompletableFuture<Void> immigrate(DatapathId switchId, Bytes state) {
    Migration hooks = migration;
    return stopped || hooks == null
        ? CompletableFuture.completedFuture(null)
        : CompletableFuture.runAsync(() -> hooks.immigrate(switchId, state), loop);
  }

  @Override
  public void onMigration(Migration hooks) {
    migration = hooks;
  }

  @Override
  public Network network() {
    return network.get();
  }

  @Override
  public void onChange(Consumer<Network> listener) {
    execute(
        () -> {
          listeners.add(listener);
          listener.accept(network.get());
        });
  }

  @Override
  public Pipeline pipeline() {
    return share.pipeline();
  }

  @Override
  public Rules rules() {
    return rules;
  }

  @Override
  public Packets packets() {
    return packets;
  }

  @Override
  public Statistics statistics() {
    return statistics;
  }

  @Override
  public SwitchDatabase ovsdb() {
    return ovsdb;
  }

  @Override
  public void execute(Runnable task) {
    if (loop.backlog() >= MAX_TASKS) {
      throw new RejectedExecutionException(
          "app " + owner.name() + " is " + MAX_TASKS + " tasks behind");
    }
    loop.execute(unlessStopped(task));
  }

  @Override
  public Cancellable after(Duration delay, Runnable task) {
    return loop.after(delay, unlessStopped(task));
  }

  @Override
  public Cancellable every(Duration period, Runnable task) {
    return loop.every(period, unlessStopped(task));
  }

  private Runnable unlessStopped(Runnable task) {
    return () -> {
      if (!stopped) {
        task.run();
      }
    };
  }

  @Override
  public InstantSource clock() {
    return loop.clock();
  }

  @Override
  public MeterRegistry metrics() {
    return metrics.get();
  }

  private MeterRegistry createMetrics() {
    MeterRegistry shared = services.metrics();
    CompositeMeterRegistry own = new CompositeMeterRegistry().add(shared);
    own.config().commonTags("app", owner.name());
    onStop(
        () -> {
          own.remove(shared);
          shared.getMeters().stream()
              .filter(meter -> owner.name().equals(meter.getId().getTag("app")))
              .forEach(shared::remove);
        });
    return own;
  }

  @Override
  public void report(Supplier<?> state) {
    reporter = state;
  }

  @Override
  public void onStop(Runnable task) {
    stopTasks.add(task);
  }

  @Override
  public boolean isOffline() {
    return services.mode() == Services.Mode.OFFLINE;
  }
}
