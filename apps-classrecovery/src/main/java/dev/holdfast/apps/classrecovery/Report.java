package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What the app shows to operators.
 *
 * @param counts how many flows each class has
 * @param flows the biggest flows
 */
public record Report(
    Map<String, Long> counts,
    List<String> warnings,
    List<FlowView> flows,
    List<LinkView> links,
    List<FailureLog.Entry> failures) {
  private static final int FLOWS_SHOWN = 100;

  /** A flow, with each of its paths as a list of switches, the working path first. */
  public record FlowView(
      String serviceClass, String match, long bitsPerSecond, List<List<String>> paths) {}

  /** One direction of a link. Its utilisation includes flows that are not measured yet. */
  public record LinkView(String from, String to, double utilisation, double cost) {}

  static Report of(
      Topology topology, FlowTable flows, Router router, Warnings warnings, FailureLog failures) {
    Map<String, Long> counts = new LinkedHashMap<>();
    for (ServiceClass each : ServiceClass.values()) {
      counts.put(each.toString(), flows.count(each));
    }
    return new Report(
        counts,
        warnings.standing(),
        flows.all().stream()
            .sorted(CarriedFlow.BIGGEST_FIRST)
            .limit(FLOWS_SHOWN)
            .map(carried -> view(topology, carried))
            .toList(),
        topology.links().stream()
            .map(
                link ->
                    new LinkView(
                        topology.name(link.from()),
                        topology.name(link.to()),
                        router.utilisation(link),
                        router.cost(link)))
            .toList(),
        failures.recent());
  }

  private static FlowView view(Topology topology, CarriedFlow carried) {
    Flow flow = carried.flow;
    List<List<String>> paths = new ArrayList<>();
    for (List<Link> path : List.of(carried.route.working(), carried.route.recovery())) {
      if (!path.isEmpty() || (flow.isLocal() && paths.isEmpty())) {
        paths.add(
            Stream.concat(
                    Stream.of(flow.ingress()), path.stream().map(link -> link.to().switchId()))
                .map(topology::name)
                .toList());
      }
    }
    return new FlowView(
        flow.serviceClass().toString(),
        Ends.strip(flow.match()).toString(),
        Math.round(carried.bitsPerSecond),
        paths);
  }
}
