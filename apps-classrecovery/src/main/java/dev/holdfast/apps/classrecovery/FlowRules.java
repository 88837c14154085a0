package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;

/**
 * Turns a flow's route into rules, and rules back into the route.
 *
 * <p>Between the ends a rule matches the port of entry. Link-disjoint paths differ in that, so they
 * can share a switch without a tag.
 */
final class FlowRules {
  private static final int WORKING = 200;
  private static final int RECOVERY = 100;

  private final Tables tables;

  FlowRules(Tables tables) {
    this.tables = tables;
  }

  /** Returns rules that go in with the first switch's last, so that no packet is ahead of them. */
  Program compile(Flow flow, Route route) {
    return compile(flow, route, 1);
  }

  /**
   * Returns rules that all go in at once. For a flow that is losing packets this saves a round
   * trip, and the controller delivers any packet that gets ahead.
   */
  Program compileUrgent(Flow flow, Route route) {
    return compile(flow, route, 0);
  }

  private Program compile(Flow flow, Route route, int ingressStage) {
    Program.Builder program = Program.builder();
    if (!flow.isLocal() && route.equals(Route.NONE)) {
      // Dropping spares the controller the packets, and still measures the flow.
      return program.add(flow.ingress(), rule(flow, WORKING, flow.match())).build();
    }
    Rule exit = rule(flow, WORKING, flow.match());
    program.add(
        flow.egress(),
        flow.exitPort().isPresent()
            ? exit.apply(Action.output(flow.exitPort().getAsInt()))
            : exit.thenGoto(tables.delivery()));
    boolean atOnce = flow.serviceClass() == ServiceClass.GOLD;
    addTransit(program, flow, WORKING, route.working());
    addTransit(program, flow, atOnce ? WORKING : RECOVERY, route.recovery());

    program.stage(ingressStage);
    if (atOnce) {
      addIngress(program, flow, WORKING, List.of(route.working(), route.recovery()));
    } else {
      addIngress(program, flow, WORKING, List.of(route.working()));
      addIngress(program, flow, RECOVERY, List.of(route.recovery()));
    }
    return program.build();
  }

  private void addTransit(Program.Builder program, Flow flow, int priority, List<Link> path) {
    for (int hop = 1; hop < path.size(); hop++) {
      PortId in = path.get(hop - 1).to();
      Rule rule = rule(flow, priority, flow.match().inPort(in.number()));
      program.add(in.switchId(), forward(rule, List.of(path.get(hop))));
    }
  }

  private void addIngress(
      Program.Builder program, Flow flow, int priority, List<List<Link>> paths) {
    List<Link> firstLinks = new ArrayList<>();
    for (List<Link> path : paths) {
      if (!path.isEmpty()) {
        firstLinks.add(path.get(0));
      }
    }
    if (!firstLinks.isEmpty()) {
      program.add(flow.ingress(), forward(rule(flow, priority, flow.match()), firstLinks));
    }
  }

  // The metadata repeats the ports for a restart to read: FORTIFY turns the outputs into groups.
  private static Rule forward(Rule rule, List<Link> links) {
    List<Action> outputs = new ArrayList<>();
    long ports = 0;
    for (Link link : links) {
      ports |= Integer.toUnsignedLong(link.from().number()) << (Integer.SIZE * outputs.size());
      outputs.add(Action.output(link.from().number()));
    }
    return rule.with(Instructions.NONE.withApply(outputs).withMetadata(ports, -1));
  }

  private Rule rule(Flow flow, int priority, Match match) {
    return Rule.of(tables.flows(flow.serviceClass()), priority, match);
  }

  /** Returns the rules of the first switch, whose counters between them see each packet once. */
  List<Rule.Id> ingressRules(Flow flow) {
    return List.of(rule(flow, WORKING, flow.match()).id(), rule(flow, RECOVERY, flow.match()).id());
  }

  /** Reads a route back from the switches' rules, if they and the topology hold all of it. */
  Optional<Route> trace(Flow flow, Map<DatapathId, Map<Rule.Id, Rule>> rules, Topology topology) {
    if (flow.isLocal()) {
      return Optional.of(Route.NONE);
    }
    BiFunction<DatapathId, Rule, Long> portsOf =
        (switchId, wanted) -> {
          Rule found = rules.getOrDefault(switchId, Map.of()).get(wanted.id());
          return found == null ? 0 : found.instructions().metadata();
        };
    boolean atOnce = flow.serviceClass() == ServiceClass.GOLD;
    long upper = portsOf.apply(flow.ingress(), rule(flow, WORKING, flow.match()));
    long lower = portsOf.apply(flow.ingress(), rule(flow, RECOVERY, flow.match()));
    int[] firstPorts = {(int) upper, (int) (atOnce ? upper >>> Integer.SIZE : lower)};
    int[] priorities = {WORKING, atOnce ? WORKING : RECOVERY};

    List<List<Link>> paths = List.of(new ArrayList<>(), new ArrayList<>());
    for (int index = 0; index < paths.size(); index++) {
      List<Link> path = paths.get(index);
      PortId out = new PortId(flow.ingress(), firstPorts[index]);
      while (firstPorts[index] != 0 && !out.switchId().equals(flow.egress())) {
        Link link = topology.linkFrom(out).orElse(null);
        if (link == null || path.contains(link)) {
          return Optional.empty();
        }
        path.add(link);
        Rule next = rule(flow, priorities[index], flow.match().inPort(link.to().number()));
        out =
            new PortId(link.to().switchId(), portsOf.apply(link.to().switchId(), next).intValue());
      }
    }
    return Optional.of(new Route(paths.get(0), paths.get(1)));
  }
}
