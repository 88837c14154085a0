package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.api.topology.Link;
import dev.holdfast.codec.rule.Rule;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** The flows being carried: installs their routes, measures them, and forgets the idle ones. */
final class FlowTable {
  private final AppContext context;
  private final FlowRules rules;
  private final Router router;
  private final Map<Flow, CarriedFlow> flows = new LinkedHashMap<>();
  // Atomic because metrics are read on other threads.
  private final AtomicLongArray counts = new AtomicLongArray(ServiceClass.values().length);
  private final List<Object> leftBehind = new ArrayList<>();
  private double meanRate;

  FlowTable(AppContext context, FlowRules rules, Router router) {
    this.context = context;
    this.rules = rules;
    this.router = router;
  }

  Collection<CarriedFlow> all() {
    return flows.values();
  }

  long count(ServiceClass serviceClass) {
    return counts.get(serviceClass.ordinal());
  }

  boolean contains(Flow flow) {
    return flows.containsKey(flow);
  }

  /** Gives a new flow the route that is cheapest now. */
  CarriedFlow place(Flow flow) {
    CarriedFlow carried = add(flow);
    move(carried, router.choose(flow, List.of()));
    return carried;
  }

  /** Gives a flow a route without counting its load, which the links carry already. */
  void adopt(Flow flow, Route route) {
    CarriedFlow carried = add(flow);
    carried.route = route;
    move(carried, route);
  }

  private CarriedFlow add(Flow flow) {
    CarriedFlow carried = new CarriedFlow(flow, context.clock().instant());
    flows.put(flow, carried);
    counts.incrementAndGet(flow.serviceClass().ordinal());
    return carried;
  }

  CompletableFuture<Void> move(CarriedFlow carried, Route route) {
    changeRoute(carried, route);
    return context.rules().install(carried.rulesKey, rules.compile(carried.flow, route));
  }

  /** Moves a flow whose paths are all broken, and leaves removing them to {@link #sweep}. */
  CompletableFuture<Void> restore(CarriedFlow carried, Route route) {
    changeRoute(carried, route);
    if (route.equals(Route.NONE)) {
      // With no path left, the old rules stay: they do no harm, and the alarm may be false.
      return CompletableFuture.completedFuture(null);
    }
    leftBehind.add(carried.rulesKey);
    carried.rulesKey = new Object();
    return context.rules().install(carried.rulesKey, rules.compileUrgent(carried.flow, route));
  }

  private void changeRoute(CarriedFlow carried, Route route) {
    Instant now = context.clock().instant();
    List<Link> before = carried.route.loaded(carried.flow.serviceClass());
    List<Link> after = route.loaded(carried.flow.serviceClass());
    if (carried.measured) {
      router.book(except(before, after), -carried.bitsPerSecond, now);
      router.book(except(after, before), carried.bitsPerSecond, now);
    } else {
      router.bookUnmeasured(except(after, before), meanRate, now);
    }
    carried.route = route;
    // The rule that counted its latest packets may be about to go.
    carried.activeAt = now;
  }

  void sweep() {
    leftBehind.forEach(context.rules()::remove);
    leftBehind.clear();
  }

  private static List<Link> except(List<Link> links, List<Link> unwanted) {
    List<Link> rest = new ArrayList<>(links);
    rest.removeAll(unwanted);
    return rest;
  }

  void removeIf(Predicate<CarriedFlow> condition) {
    flows.values().stream().filter(condition).toList().forEach(this::remove);
  }

  private void remove(CarriedFlow carried) {
    if (flows.remove(carried.flow, carried)) {
      counts.decrementAndGet(carried.flow.serviceClass().ordinal());
      context.rules().remove(carried.rulesKey);
    }
  }

  /** Reads each flow's rate at its first switch, and removes those that have been idle so long. */
  CompletableFuture<Void> measure(Duration idleTimeout) {
    meanRate =
        flows.values().stream()
            .mapToDouble(carried -> carried.bitsPerSecond)
            .filter(rate -> rate > 0)
            .average()
            .orElse(0);
    List<CompletableFuture<Void>> readings = new ArrayList<>();
    flows.values().stream()
        .collect(Collectors.groupingBy(carried -> carried.flow.ingress()))
        .forEach(
            (switchId, entering) ->
                readings.add(
                    context
                        .statistics()
                        .rules(switchId)
                        .thenAccept(counters -> record(entering, counters, idleTimeout))));
    return CompletableFuture.allOf(readings.toArray(CompletableFuture[]::new));
  }

  private void record(
      List<CarriedFlow> entering, Map<Rule.Id, Traffic> counters, Duration idleTimeout) {
    Instant now = context.clock().instant();
    for (CarriedFlow carried : entering) {
      carried.bitsPerSecond = 0;
      for (Rule.Id id : rules.ingressRules(carried.flow)) {
        carried.bitsPerSecond += counters.getOrDefault(id, Traffic.NONE).bitsPerSecond();
      }
      if (carried.bitsPerSecond > 0) {
        carried.measured = true;
        carried.activeAt = now;
      } else if (!now.isBefore(carried.activeAt.plus(idleTimeout))) {
        remove(carried);
      }
    }
  }
}
