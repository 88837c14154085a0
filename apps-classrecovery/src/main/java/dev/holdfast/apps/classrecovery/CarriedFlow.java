package dev.holdfast.apps.classrecovery;

import java.time.Instant;
import java.util.Comparator;

/** A flow that has rules, and what is known of it. */
final class CarriedFlow {
  static final Comparator<CarriedFlow> BIGGEST_FIRST =
      Comparator.comparingDouble((CarriedFlow each) -> each.bitsPerSecond).reversed();

  final Flow flow;
  Object rulesKey = new Object();
  Route route = Route.NONE;
  boolean measured;
  double bitsPerSecond;
  Instant activeAt;

  CarriedFlow(Flow flow, Instant now) {
    this.flow = flow;
    activeAt = now;
  }

  boolean isUnreachable() {
    return !flow.isLocal() && route.equals(Route.NONE);
  }

  /** Returns whether the flow is carried, but without the second path that its class promises. */
  boolean isUnprotected() {
    return flow.serviceClass().isProtected() && !route.first().isEmpty() && !route.isPair();
  }
}
