package dev.holdfast.core.apps;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.pipeline.SharedRules;
import dev.holdfast.core.pipeline.Tables;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the enabled apps and the core's own rules on the current network. {@link #setNetwork} must
 * be called on the loop given; any thread may call the rest.
 */
public final class AppHost {
  private static final Logger LOG = LoggerFactory.getLogger(AppHost.class);
  private static final Duration HANDOVER_PATIENCE = Duration.ofSeconds(5);

  /** An enabled app, and why it is not running if it is not. */
  public record Status(String name, Optional<String> failure) {}

  /** The time during which stopped apps' rules stay, while their successors plan. */
  private record Handover(CompletableFuture<Void> done) {}

  private final Services services;
  private final Loop loop;
  private final SharedRules shared;
  private final Delivery delivery;
  private volatile Network network = Network.EMPTY;
  private volatile Layout layout = Layout.of(List.of());
  private volatile List<RunningApp> running = List.of();
  private CompletableFuture<Void> lastChange = CompletableFuture.completedFuture(null);

  public AppHost(Services services, Loop loop) {
    this.services = services;
    this.loop = loop;
    shared =
        new SharedRules(services.programs(), loop, services.loops().activity(), services.isLive());
    delivery = new Delivery(this::network, services.sender());
  }

  public Network network() {
    return network;
  }

  public Layout layout() {
    return layout;
  }

  public List<Status> apps() {
    return running.stream().map(app -> new Status(app.owner.name(), app.failure())).toList();
  }

  /** Gives what the app {@linkplain AppContext#report reports}, once its thread gets to it. */
  public Optional<CompletableFuture<Object>> state(String name) {
    return running.stream()
        .filter(app -> app.owner.name().equals(name))
        .findFirst()
        .map(RunningApp::state);
  }

  public void setNetwork(Network changed) {
    network = changed;
    running.forEach(RunningApp::networkChanged);
    shared.setNetwork(changed);
  }

  /**
   * Starts, stops and restarts apps to fit the layout; one whose settings and place are unchanged
   * runs on. A stopped app's rules stay until the others have planned, so what its successor wants
   * too is never taken off a switch.
   */
  public CompletableFuture<Void> setLayout(Layout target) {
    return inTurn(
        () -> {
          List<RunningApp> leaving =
              running.stream()
                  .filter(
                      app ->
                          app.failure().isPresent()
                              || target.shares().stream()
                                  .noneMatch(share -> same(share, app.share)))
                  .toList();
          return replace(
                  target,
                  leaving,
                  app -> {
                    retractSentRules(app);
                    return services.programs().rulesOf(app.owner);
                  })
              .thenAccept(handover -> {});
        });
  }

  /**
   * Restarts apps so that they adopt rules which another member of the cluster planned. Completes
   * when the old runs' rules are withdrawn.
   *
   * @param legacy given an app's present run, gives what the next inherits; for a switch that it
   *     leaves out, that is what the switch had
   */
  public CompletableFuture<Void> restart(
      Predicate<String> names,
      Function<Owner, CompletableFuture<Map<DatapathId, List<Rule>>>> legacy) {
    return inTurn(
        () ->
            replace(
                    layout,
                    running.stream().filter(app -> names.test(app.owner.name())).toList(),
                    app -> legacy.apply(app.owner))
                .thenCompose(Handover::done));
  }

  private synchronized CompletableFuture<Void> inTurn(Supplier<CompletableFuture<Void>> change) {
    lastChange =
        lastChange.exceptionally(failure -> null).thenComposeAsync(previous -> change.get(), loop);
    return lastChange;
  }

  private CompletableFuture<Handover> replace(
      Layout target,
      List<RunningApp> leaving,
      Function<RunningApp, CompletableFuture<Map<DatapathId, List<Rule>>>> legacy) {
    Map<String, CompletableFuture<Map<DatapathId, List<Rule>>>> legacies = new HashMap<>();
    leaving.forEach(
        app ->
            legacies.put(app.owner.name(), app.stop(loop).thenCompose(ended -> legacy.apply(app))));
    List<String> relaying =
        target.shares().stream()
            .filter(share -> share.needs().relays())
            .map(share -> share.app().name())
            .toList();
    return Futures.allOf(legacies.values())
        .thenCompose(stopped -> services.programs().relay().keepOnly(relaying))
        .thenApplyAsync(
            cleared -> {
              List<RunningApp> staying =
                  running.stream().filter(app -> !leaving.contains(app)).toList();
              List<RunningApp> starting =
                  target.shares().stream()
                      .filter(share -> staying.stream().noneMatch(app -> same(share, app.share)))
                      .map(share -> new RunningApp(share, services, this::network, delivery))
                      .toList();
              layout = target;
              running =
                  Stream.concat(staying.stream(), starting.stream())
                      .sorted(Comparator.comparing(app -> app.owner.name()))
                      .toList();
              for (RunningApp app : starting) {
                Optional.ofNullable(legacies.get(app.owner.name()))
                    .ifPresent(rules -> app.rules.inherit(rules.join()));
                app.start(() -> loop.execute(() -> abandon(app)));
              }
              shared.setLayout(target);
              return handOver(leaving, starting);
            },
            loop);
  }

  private Handover handOver(List<RunningApp> leaving, List<RunningApp> starting) {
    CompletableFuture<Void> done = new CompletableFuture<>();
    services
        .loops()
        .activity()
        .whenIdle(
            loop,
            HANDOVER_PATIENCE,
            () -> {
              leaving.forEach(app -> services.programs().retire(app.owner));
              starting.forEach(app -> app.rules.inherit(Map.of()));
              done.complete(null);
            });
    return new Handover(done);
  }

  /** Gives the apps' state about a switch that is moving to another member, by app. */
  public CompletableFuture<Map<String, Bytes>> emigrate(DatapathId switchId) {
    Map<String, CompletableFuture<Bytes>> states =
        running.stream()
            .collect(Collectors.toMap(app -> app.owner.name(), app -> app.emigrate(switchId)));
    return Futures.allOf(states.values())
        .thenApply(
            all ->
                Map.copyOf(
                    Maps.filterValues(
                        Maps.transformValues(states, CompletableFuture::join),
                        state -> state.length() > 0)));
  }

  public CompletableFuture<Void> immigrate(DatapathId switchId, Map<String, Bytes> states) {
    return Futures.allOf(
        running.stream()
            .filter(app -> states.containsKey(app.owner.name()))
            .map(app -> app.immigrate(switchId, requireNonNull(states.get(app.owner.name()))))
            .toList());
  }

  private static boolean same(Layout.Share a, Layout.Share b) {
    return a.app().app().getClass() == b.app().app().getClass()
        && a.app().name().equals(b.app().name())
        && a.app().settings().equals(b.app().settings())
        && a.pipeline().equals(b.pipeline());
  }

  private void abandon(RunningApp app) {
    app.stop(loop);
    retractSentRules(app);
    services.programs().retire(app.owner);
  }

  private void retractSentRules(RunningApp app) {
    LOG.info("Stopped app {}", app.owner.name());
    services
        .programs()
        .retractAll(app.owner, Lists.transform(network.topology().switches(), Switch::id));
  }

  /**
   * Completes on the loop once the switches admit packets at the latest snapshot's fabric ports.
   */
  public CompletableFuture<Void> whenFabricInstalled() {
    return shared.whenFabricInstalled();
  }

  /** Stops the apps and leaves their rules on the switches. */
  public CompletableFuture<Void> stopAll() {
    return Futures.submit(
        loop, () -> Futures.allOf(running.stream().map(app -> app.stop(loop)).toList()));
  }

  /**
   * Returns whether the table is that of an app {@linkplain Needs#withOnePlanner with one planner}.
   */
  public boolean hasOnePlanner(int table) {
    RunningApp app = ownerOf(table);
    return app != null && app.hasOnePlanner;
  }

  public void packetArrived(DatapathId switchId, Frame packetIn) {
    Bytes data = PacketIn.dataOf(packetIn);
    if (data.length() >= Packet.MIN_LENGTH) {
      packetArrived(
          new Arrival(
              new PortId(switchId, PacketIn.inPortOf(packetIn)),
              PacketIn.tableOf(packetIn),
              new Packet(data)));
    }
  }

  /** Hands a packet to the app whose table sent it, on the calling thread. */
  public void packetArrived(Arrival arrival) {
    RunningApp app = ownerOf(arrival.table());
    if (app != null) {
      app.packets.handle(arrival);
    } else if (arrival.table() == Tables.REMAINING && !layout.relays()) {
      delivery.deliver(arrival);
    }
  }

  public void ruleRemoved(DatapathId switchId, FlowRemoved removed) {
    RunningApp app = ownerOf(removed.rule().table());
    if (app != null && removed.reason() <= FlowRemoved.HARD_TIMEOUT) {
      app.rules.expired(switchId, removed.rule());
    }
  }

  private @Nullable RunningApp ownerOf(int table) {
    for (RunningApp app : running) {
      Pipeline pipeline = app.share.pipeline();
      if (table >= pipeline.firstTable() && table < pipeline.firstTable() + pipeline.tableCount()) {
        return app;
      }
    }
    return null;
  }
}
