package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Plans for the verifier: in each class, the route that a flow gets when the links are idle. */
final class OfflinePlanner {
  private OfflinePlanner() {}

  static Program plan(Pipeline pipeline, ClassRecoverySettings settings, Network network) {
    Tables tables = new Tables(pipeline, settings.aggregate().isPresent());
    FlowNamer namer = new FlowNamer(settings.aggregate());
    Set<Flow> flows = new LinkedHashSet<>();
    for (ServiceClass serviceClass : ServiceClass.values()) {
      if (settings.classes().of(serviceClass).isEmpty()) {
        continue;
      }
      for (Host source : network.hosts()) {
        for (Host destination : network.hosts()) {
          if (!source.equals(destination)) {
            flows.add(namer.between(serviceClass, Match.ANY, source, destination));
          }
        }
      }
    }
    Router router = new Router(settings, Instant.EPOCH);
    router.follow(network.topology());
    FlowRules flowRules = new FlowRules(tables);
    List<Program.Entry<Rule>> rules =
        new ArrayList<>(SharedRules.plan(tables, settings.classes(), network).rules());
    for (Flow flow : flows) {
      rules.addAll(flowRules.compile(flow, router.choose(flow, List.of())).rules());
    }
    return new Program(rules, List.of(), false);
  }
}
