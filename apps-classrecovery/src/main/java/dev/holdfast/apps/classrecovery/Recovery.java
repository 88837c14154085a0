package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.topology.Topology;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Answers a change of topology in two rounds. The first gets the interrupted flows moving, biggest
 * first. The second, which would only delay the first, clears the broken paths away and gives
 * Silver and Gold a second path again.
 */
final class Recovery {
  private final FlowTable flows;
  private final Router router;
  private final FailureLog failures;
  private final Warnings warnings;
  private int repairsUnderWay;

  Recovery(FlowTable flows, Router router, FailureLog failures, Warnings warnings) {
    this.flows = flows;
    this.router = router;
    this.failures = failures;
    this.warnings = warnings;
  }

  /** Repairs the flows after the router has moved on from {@code before}. */
  void repair(Topology before, Instant detectedAt) {
    FailureLog.Failure failure = failures.open(before, router, detectedAt);
    List<CarriedFlow> interrupted = new ArrayList<>();
    for (CarriedFlow carried : flows.all()) {
      ServiceClass serviceClass = carried.flow.serviceClass();
      Route left = router.surviving(carried.route);
      if (left.loaded(serviceClass).equals(carried.route.loaded(serviceClass))) {
        continue;
      }
      if (serviceClass == ServiceClass.GOLD && !left.equals(Route.NONE)) {
        failure.unharmed(serviceClass);
      } else {
        interrupted.add(carried);
      }
    }
    interrupted.sort(CarriedFlow.BIGGEST_FIRST);

    List<CompletableFuture<Void>> repairs = new ArrayList<>();
    for (CarriedFlow carried : interrupted) {
      // Silver is left with its recovery path, so its repair only removes rules.
      Route left = router.surviving(carried.route);
      CompletableFuture<Void> confirmed =
          left.equals(Route.NONE)
              ? flows.restore(carried, router.replace(carried.flow, carried.route))
              : flows.move(carried, left);
      repairs.add(failure.repairing(carried, confirmed));
    }
    repairsUnderWay++;
    CompletableFuture.allOf(repairs.toArray(CompletableFuture[]::new))
        .thenRun(
            () -> {
              failure.close();
              if (--repairsUnderWay == 0) {
                improve();
              }
            });
  }

  /** Takes over a flow from an earlier run, which may have ended in the middle of a repair. */
  void adopt(Flow flow, Route route) {
    if (!flows.contains(flow)) {
      flows.adopt(flow, route.isPair() ? route : router.choose(flow, route.first()));
    }
  }

  /** Gives each flow that lacks a path the best route there is now. */
  private void improve() {
    flows.sweep();
    List<CarriedFlow> lacking = new ArrayList<>();
    for (CarriedFlow carried : flows.all()) {
      Route left = router.surviving(carried.route);
      if (carried.flow.serviceClass().isProtected() ? !left.isPair() : carried.isUnreachable()) {
        lacking.add(carried);
      }
    }
    lacking.sort(CarriedFlow.BIGGEST_FIRST);
    for (CarriedFlow carried : lacking) {
      Route route = router.choose(carried.flow, router.surviving(carried.route).first());
      if (!route.equals(carried.route)) {
        flows.move(carried, route);
      }
    }
    warnings.review(flows.all());
  }
}
