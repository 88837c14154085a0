package dev.holdfast.core.apps;

import com.google.common.collect.Lists;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.rule.Rule;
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
    shared = new SharedRules(services.programs());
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
  public synchronized CompletableFuture<Void> setLayout(Layout target) {
    lastChange =
        lastChange
            .exceptionally(failure -> null)
            .thenComposeAsync(previous -> change(target), loop);
    return lastChange;
  }

  private CompletableFuture<Void> change(Layout target) {
    List<RunningApp> leaving =
        running.stream()
            .filter(
                app ->
                    app.failure().isPresent()
                        || target.shares().stream().noneMatch(share -> same(share, app.share)))
            .toList();
    Map<String, CompletableFuture<Map<DatapathId, List<Rule>>>> legacies = new HashMap<>();
    for (RunningApp app : leaving) {
      legacies.put(
          app.owner.name(),
          app.stop(loop).thenCompose(ended -> services.programs().rulesOf(app.owner)));
    }
    List<String> relaying =
        target.shares().stream()
            .filter(share -> share.needs().relays())
            .map(share -> share.app().name())
            .toList();
    return Futures.allOf(legacies.values())
        .thenCompose(stopped -> services.programs().relay().keepOnly(relaying))
        .thenRunAsync(
            () -> {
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
              leaving.forEach(this::retractSentRules);
              for (RunningApp app : starting) {
                Optional.ofNullable(legacies.get(app.owner.name()))
                    .ifPresent(legacy -> app.rules.inherit(legacy.join()));
                app.start(() -> loop.execute(() -> abandon(app)));
              }
              shared.setLayout(target);
              if (!leaving.isEmpty()) {
                services
                    .loops()
                    .activity()
                    .whenIdle(
                        loop,
                        HANDOVER_PATIENCE,
                        () -> {
                          leaving.forEach(app -> services.programs().retire(app.owner));
                          starting.forEach(app -> app.rules.inherit(Map.of()));
                        });
              }
            },
            loop);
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

  /** Stops the apps and leaves their rules on the switches. */
  public CompletableFuture<Void> stopAll() {
    return Futures.submit(
        loop, () -> Futures.allOf(running.stream().map(app -> app.stop(loop)).toList()));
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
