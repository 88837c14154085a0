package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.topology.Topology;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the operator of flows that get less than their class promises, once for each cause. */
final class Warnings {
  private static final Logger LOG = LoggerFactory.getLogger(Warnings.class);

  private final AppContext context;
  private final int maxFlows;
  private final String full;
  private final Set<String> standing = new TreeSet<>();

  Warnings(AppContext context, int maxFlows) {
    this.maxFlows = maxFlows;
    full =
        "There are max-flows ("
            + maxFlows
            + ") flows: the controller carries the packets of others, slowly";
    this.context = context;
  }

  List<String> standing() {
    return List.copyOf(standing);
  }

  void tableIsFull() {
    raise(full);
  }

  private void raise(String warning) {
    if (standing.add(warning)) {
      LOG.warn("{}", warning);
    }
  }

  void check(CarriedFlow carried) {
    describe(carried).ifPresent(this::raise);
  }

  /** Raises the warnings that these flows call for, and withdraws all others. */
  void review(Collection<CarriedFlow> flows) {
    Set<String> current = new HashSet<>();
    if (flows.size() >= maxFlows && standing.contains(full)) {
      current.add(full);
    }
    flows.forEach(carried -> describe(carried).ifPresent(current::add));
    standing.retainAll(current);
    current.forEach(this::raise);
  }

  private Optional<String> describe(CarriedFlow carried) {
    if (!carried.isUnreachable() && !carried.isUnprotected()) {
      return Optional.empty();
    }
    Topology topology = context.network().topology();
    Flow flow = carried.flow;
    String ends = topology.name(flow.ingress()) + " to " + topology.name(flow.egress());
    return Optional.of(
        carried.isUnreachable()
            ? "No path leads from " + ends + ": its flows cannot be carried"
            : "No two link-disjoint paths lead from "
                + ends
                + ": "
                + flow.serviceClass()
                + " flows have one path, and recover as bronze does");
  }
}
