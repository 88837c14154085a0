package dev.holdfast.apps.spider;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Turns a plan into every switch's rules and groups. {@link RouteCompiler} does each demand. */
final class Compiler {
  /** Marks the app's copy of a solicitation, which has been flooded already. */
  private static final Field IS_COPY = Field.REG4;

  private static final Match MULTICAST =
      Match.ANY.with(Field.ETH_DST, MacAddress.MULTICAST_BIT, MacAddress.MULTICAST_BIT);
  private static final Match ARP_REQUEST = Match.parse("arp,arp_op=1");
  private static final Match NEIGHBOUR_SOLICITATION = Match.parse("icmp6,icmpv6_type=135");

  // Priorities in the first table.
  private static final int UNTAGGED = 1;
  private static final int OTHER_MULTICAST = 2;
  private static final int SOLICITATION = 3;
  private static final int MULTICAST_IN_TRANSIT = 4;
  private static final int UNUSED_TAG = 5;
  private static final int TAG = 6;
  private static final int AGENT_REPORT = 7;

  final Pipeline pipeline;
  final Tags tags;
  final RedirectMachine machine;
  private final Program.Builder program = Program.builder();
  private final Map<DatapathId, SwitchProgram> switches = new TreeMap<>();
  private final Set<DatapathId> redirects = new HashSet<>();

  private Compiler(Pipeline pipeline, SpiderSettings settings) {
    this.pipeline = pipeline;
    tags = new Tags(pipeline);
    machine = new RedirectMachine(pipeline, settings);
  }

  static Program compile(Plan plan, Pipeline pipeline, SpiderSettings settings) {
    Compiler compiler = new Compiler(pipeline, settings);
    plan.switches().forEach(id -> compiler.addDefaults(id, plan.carriesAll()));
    for (Link link : plan.links()) {
      compiler
          .shared(link.from().switchId())
          .add(compiler.classify(MULTICAST_IN_TRANSIT, MULTICAST.inPort(link.from().number())));
    }
    for (Route route : plan.routes()) {
      new RouteCompiler(compiler, route).compile();
      compiler.addSolicitations(route);
    }
    compiler.program.stage(0);
    compiler.switches.values().forEach(each -> each.addTo(compiler.program));
    return compiler.program.build();
  }

  void add(int stage, DatapathId id, Rule rule) {
    program.stage(stage).add(id, rule);
  }

  SwitchProgram shared(DatapathId id) {
    return switches.computeIfAbsent(id, key -> new SwitchProgram(key, pipeline));
  }

  /** Lets packets with a tag into a switch's route table. Tags that are not let in are dropped. */
  void admit(DatapathId id, int tag, Kind kind) {
    shared(id).add(toRoutes(classify(TAG, Match.ANY.vlan(tag)).apply(kind.set())));
  }

  /** Gives a switch the state machine, for a failure of the hop. */
  void addMachine(DatapathId id, int hop) {
    if (redirects.add(id)) {
      machine.rules().forEach(shared(id)::add);
    }
    shared(id).add(machine.alreadySignalled(hop));
  }

  private void addDefaults(DatapathId id, boolean carriesAll) {
    SwitchProgram shared = shared(id);
    shared.add(toRoutes(classify(UNTAGGED, Match.ANY)));
    shared.add(classify(OTHER_MULTICAST, MULTICAST));
    shared.add(classify(UNUSED_TAG, tags.any()));
    admit(id, tags.returned(), Kind.RETURNED);
    Match returned = Match.ANY.vlan(tags.returned());
    shared.add(
        classify(AGENT_REPORT, returned.ethSrc(AgentMessage.SOURCE)).apply(Action.toController()));

    int routes = Table.ROUTE.in(pipeline);
    Rule unplanned = Rule.of(routes, 1, Kind.DATA.in(Match.ANY).with(IS_COPY, 0));
    shared.add(
        carriesAll
            ? unplanned.apply(Action.toController())
            : unplanned.thenGoto(pipeline.nextTable()));
    shared.add(
        Rule.of(routes, 1, Kind.RETURNED.in(returned))
            .apply(Action.setVlan(tags.forced()), Action.output(Ports.IN_PORT)));
    shared.add(Rule.of(routes, 0, Match.ANY));
  }

  /**
   * The flood tree is not repaired without the controller, so a request for the destination's
   * address also goes to it as unicast, on the protected path.
   */
  private void addSolicitations(Route route) {
    Host target = route.destination();
    for (IpAddress address : target.addresses()) {
      Match request =
          address.isV6()
              ? NEIGHBOUR_SOLICITATION.with(Field.IPV6_ND_TARGET, address.bits())
              : ARP_REQUEST.with(Field.ARP_TPA, address.bits());
      Rule rule = classify(SOLICITATION, request.intersect(MULTICAST).orElseThrow());
      shared(route.switchAt(0))
          .add(
              toRoutes(
                  rule.apply(
                      Action.set(Field.ETH_DST, target.mac().value()), Action.set(IS_COPY, 1))));
    }
  }

  private Rule classify(int priority, Match match) {
    return Rule.of(Table.CLASSIFY.in(pipeline), priority, match);
  }

  private Rule toRoutes(Rule rule) {
    return rule.thenGoto(Table.ROUTE.in(pipeline));
  }
}
