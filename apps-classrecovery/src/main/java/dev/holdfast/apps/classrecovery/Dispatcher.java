package dev.holdfast.apps.classrecovery;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.statistics.Statistics;
import dev.holdfast.api.topology.Network;
import io.micrometer.core.instrument.Gauge;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

/** One run of the app: hands packets, changes of the network and timers to the parts. */
final class Dispatcher {
  /** Open vSwitch updates a rule's counters about twice a second. */
  private static final Duration SHORTEST_RULE_POLL = Duration.ofSeconds(1);

  private final AppContext context;
  private final ClassRecoverySettings settings;
  private final Tables tables;
  private final FlowNamer namer;
  private final FlowRules flowRules;
  private final Router router;
  private final FlowTable flows;
  private final Warnings warnings;
  private final FailureLog failures;
  private final Recovery recovery;
  private final Inheritance inheritance;
  // The one thing that the packet handler shares with the app's thread.
  private final Set<Flow> requested = ConcurrentHashMap.newKeySet();
  private Network network = Network.EMPTY;

  Dispatcher(AppContext context, ClassRecoverySettings settings) {
    this.context = context;
    this.settings = settings;
    tables = new Tables(context.pipeline(), settings.aggregate().isPresent());
    namer = new FlowNamer(settings.aggregate());
    flowRules = new FlowRules(tables);
    router = new Router(settings, context.clock().instant());
    flows = new FlowTable(context, flowRules, router);
    warnings = new Warnings(context, settings.maxFlows());
    failures = new FailureLog(context);
    recovery = new Recovery(flows, router, failures, warnings);
    inheritance = new Inheritance(context, tables);
  }

  void start() {
    context.onChange(unused -> catchUp());
    context.packets().onPacket(this::onPacket);
    context.report(() -> Report.of(network.topology(), flows, router, warnings, failures));
    for (ServiceClass each : ServiceClass.values()) {
      Gauge.builder("holdfast.classrecovery.flows", () -> flows.count(each))
          .tag("class", each.toString())
          .register(context.metrics());
    }
    if (settings.cost() != CostFunction.FIXED) {
      repeat(settings.pollPeriod(), this::measureLinks);
    }
    Duration wanted =
        Collections.min(List.of(settings.pollPeriod(), settings.idleTimeout().dividedBy(2)));
    repeat(Collections.max(List.of(wanted, SHORTEST_RULE_POLL)), this::measureFlows);
  }

  /** Starts a reading each period, unless a slow switch has not answered the last. */
  private void repeat(Duration period, Supplier<CompletableFuture<Void>> reading) {
    AtomicReference<CompletableFuture<Void>> last =
        new AtomicReference<>(CompletableFuture.completedFuture(null));
    context.every(
        period,
        () -> {
          if (requireNonNull(last.get()).isDone()) {
            last.set(reading.get());
          }
        });
  }

  private CompletableFuture<Void> measureLinks() {
    Statistics statistics = context.statistics();
    return statistics
        .refreshPorts()
        .thenRun(
            () ->
                router.measure(
                    link -> statistics.received(link.to()).bytes(), context.clock().instant()));
  }

  private CompletableFuture<Void> measureFlows() {
    placeRequested();
    return flows.measure(settings.idleTimeout()).thenRun(() -> warnings.review(flows.all()));
  }

  private void onPacket(Arrival arrival) {
    // Delivered by the controller, a packet needs no rule and crosses no link that could be dead.
    context.packets().deliver(arrival);
    tables
        .classOf(arrival.table())
        .flatMap(found -> namer.ofPacket(found, arrival.packet().headers(), context.network()))
        .filter(flow -> requested.size() < settings.maxFlows() && requested.add(flow))
        .ifPresent(flow -> context.execute(this::placeRequested));
  }

  private void placeRequested() {
    catchUp();
    for (Iterator<Flow> waiting = requested.iterator(); waiting.hasNext(); ) {
      Flow flow = waiting.next();
      waiting.remove();
      if (flows.contains(flow) || !namer.isInPlace(flow, network)) {
        continue;
      }
      if (flows.all().size() < settings.maxFlows()) {
        warnings.check(flows.place(flow));
      } else {
        warnings.tableIsFull();
      }
    }
  }

  /** Moves to the newest network, so that a failure never waits behind a burst of new flows. */
  private void catchUp() {
    Network before = network;
    network = context.network();
    if (network == before) {
      return;
    }
    Instant now = context.clock().instant();
    boolean hostsChanged = !network.hosts().equals(before.hosts());
    boolean switchesChanged =
        !network.topology().switchesMissingFrom(before.topology()).isEmpty()
            || !before.topology().switchesMissingFrom(network.topology()).isEmpty();
    if (hostsChanged || switchesChanged) {
      flows.removeIf(carried -> !namer.isInPlace(carried.flow, network));
    }
    if (!network.topology().equals(before.topology())) {
      router.follow(network.topology());
      if (!network.topology().links().equals(before.topology().links())) {
        recovery.repair(before.topology(), now);
      }
    }
    if (switchesChanged || (hostsChanged && tables.aggregates())) {
      context.rules().install("shared", SharedRules.plan(tables, settings.classes(), network));
    }
    inheritance.claim(network, namer, flowRules).forEach(recovery::adopt);
  }
}
