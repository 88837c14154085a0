package dev.holdfast.apps.classrecovery;

import com.google.common.collect.ImmutableList;
import dev.holdfast.api.topology.Link;
import java.util.List;
import java.util.Set;

/** A flow's two link-disjoint paths. An empty list is a path that the flow lacks. */
record Route(List<Link> working, List<Link> recovery) {
  static final Route NONE = new Route(List.of(), List.of());

  static Route single(List<Link> path) {
    return new Route(path, List.of());
  }

  boolean isPair() {
    return !working.isEmpty() && !recovery.isEmpty();
  }

  /** Returns the working path, or the recovery path if that is all there is. */
  List<Link> first() {
    return working.isEmpty() ? recovery : working;
  }

  /** Returns the links on which a flow of the class puts packets. */
  List<Link> loaded(ServiceClass serviceClass) {
    return serviceClass == ServiceClass.GOLD
        ? ImmutableList.<Link>builder().addAll(working).addAll(recovery).build()
        : first();
  }

  /** Returns the route without the paths that need a link outside {@code alive}. */
  Route within(Set<Link> alive) {
    return new Route(
        alive.containsAll(working) ? working : List.of(),
        alive.containsAll(recovery) ? recovery : List.of());
  }
}
