package dev.holdfast.apps.spider;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Writes one demand's rules. */
final class RouteCompiler {
  private static final int ANY_HOP = 10;
  private static final int ONE_HOP = 20;

  /** A switch drops output to the port that a packet came by, which is where a bounce goes. */
  private static final Action FORGET_IN_PORT = new Action.Load(0, Subfield.of(Field.IN_PORT));

  private final Compiler compiler;
  private final Tags tags;
  private final Route route;
  private final Match demand;
  private final int length;

  // Places on the primary path that redirect, and that pass bounces and probes along.
  private final BitSet redirects = new BitSet();
  private final BitSet relays = new BitSet();

  RouteCompiler(Compiler compiler, Route route) {
    this.compiler = compiler;
    this.route = route;
    tags = compiler.tags;
    demand = Match.ANY.ethSrc(route.source().mac()).ethDst(route.destination().mac());
    length = route.paths().primary().size();
  }

  void compile() {
    for (Detour detour : route.paths().detours()) {
      addDetour(detour);
      if (detour.isRemote()) {
        addRedirect(detour);
        addProbePath(detour);
      }
    }
    relays.stream().forEach(this::addRelay);
    for (int place = 0; place <= length; place++) {
      addPrimary(place);
    }
  }

  /** The primary path comes after all that protects it, and from its far end. */
  private void addPrimary(int place) {
    DatapathId at = route.switchAt(place);
    int stage = 1 + length - place;
    int port = route.portOnward(place);
    List<Action> send =
        route
            .paths()
            .detour(place)
            .map(detour -> protectedOutput(at, port, detour))
            .orElse(List.of(Action.output(port)));
    Rule data = rule(Table.ROUTE, ANY_HOP, Kind.DATA.in(demand));
    if (redirects.get(place)) {
      compiler.add(stage, at, rule(Table.REDIRECT, ANY_HOP, demand).apply(send));
      compiler.add(stage, at, compiler.machine.enter(data));
      compiler.admit(at, tags.receipt(), Kind.RECEIPT);
      add(at, compiler.machine.enter(tagged(tags.receipt())));
    } else {
      compiler.add(stage, at, data.apply(send));
    }
  }

  /** A failure shows in two ways: the group's port is not live, or the agent hands packets back. */
  private List<Action> protectedOutput(DatapathId at, int port, Detour detour) {
    int hop = detour.hop();
    int escape = detour.isRemote() ? route.portBack(hop) : detour.firstPort();
    boolean needsTag = detour.isRemote() || detour.links().size() > 1;
    Action retag = needsTag ? Action.setVlan(tags.fault(hop)) : Action.popVlan();
    add(
        at,
        rule(Table.ROUTE, ONE_HOP, demand.vlan(tags.returned()).inPort(port))
            .apply(retag, Action.output(escape)));
    SwitchProgram shared = compiler.shared(at);
    Action group =
        shared.failover(
            Group.Bucket.watching(port, List.of(Action.output(port))),
            Group.Bucket.watching(escape, output(needsTag, tags.fault(hop), escape)),
            shared.lastResort(port));
    return List.of(FORGET_IN_PORT, group);
  }

  /** The tag comes off before the last link, so the primary path needs no rule to take it back. */
  private void addDetour(Detour detour) {
    int tag = tags.fault(detour.hop());
    List<Link> links = detour.links();
    for (int i = 1; i < links.size(); i++) {
      PortId exit = links.get(i).from();
      Action output = Action.output(exit.number());
      compiler.admit(exit.switchId(), tag, Kind.BACKWARD);
      add(
          exit.switchId(),
          tagged(tag)
              .apply(i == links.size() - 1 ? List.of(Action.popVlan(), output) : List.of(output)));
    }
  }

  private void addRedirect(Detour detour) {
    int hop = detour.hop();
    DatapathId at = route.switchAt(detour.redirect());
    redirects.set(detour.redirect());
    compiler.addMachine(at, hop);
    add(
        at,
        compiler.machine.enter(
            tagged(tags.fault(hop)),
            Action.popVlan(),
            Kind.FAULT.set(),
            Action.set(RedirectMachine.HOP, hop)));
    add(at, compiler.machine.enter(tagged(tags.echo(hop)), Kind.ECHO.set()));

    boolean needsTag = detour.links().size() > 1;
    Match failed = demand.with(RedirectMachine.HOP, hop);
    List<Action> send = new ArrayList<>(List.of(FORGET_IN_PORT));
    send.addAll(output(needsTag, tags.fault(hop), detour.firstPort()));
    add(at, rule(Table.REDIRECT, ONE_HOP, Kind.FAULT.in(failed)).apply(send));
    if (!needsTag) {
      send.add(Action.pushVlan());
    }
    send.add(Action.setVlan(tags.probe(hop)));
    send.add(Action.output(route.portOnward(detour.redirect())));
    add(at, rule(Table.REDIRECT, ONE_HOP, Kind.PROBE.in(failed)).apply(send));
  }

  private void addProbePath(Detour detour) {
    int hop = detour.hop();
    int first = detour.redirect() + 1;
    relays.set(first, hop + 1);
    for (int place = first; place <= hop + 1; place++) {
      DatapathId previous = route.switchAt(place - 1);
      compiler.admit(previous, tags.fault(hop), Kind.BACKWARD);
      compiler.admit(previous, tags.echo(hop), Kind.BACKWARD);
      compiler.admit(route.switchAt(place), tags.probe(hop), Kind.PROBE);
    }
    Rule probe = tagged(tags.probe(hop));
    Action back = Action.output(Ports.IN_PORT);
    add(route.switchAt(first), probe.apply(ifLive(first), Action.setVlan(tags.receipt()), back));
    add(route.switchAt(hop + 1), probe.apply(Action.setVlan(tags.echo(hop)), back));
  }

  private void addRelay(int place) {
    DatapathId at = route.switchAt(place);
    add(
        at,
        rule(Table.ROUTE, ANY_HOP, Kind.BACKWARD.in(demand))
            .apply(Action.output(route.portBack(place))));
    add(at, rule(Table.ROUTE, ANY_HOP, Kind.PROBE.in(demand)).apply(ifLive(place)));
  }

  /** A probe must not succeed over a port that BFD still holds down, or data would bounce again. */
  private Action ifLive(int place) {
    int port = route.portOnward(place);
    return compiler
        .shared(route.switchAt(place))
        .failover(Group.Bucket.watching(port, List.of(Action.output(port))));
  }

  private static List<Action> output(boolean needsTag, int tag, int port) {
    return needsTag
        ? List.of(Action.pushVlan(), Action.setVlan(tag), Action.output(port))
        : List.of(Action.output(port));
  }

  private Rule tagged(int tag) {
    return rule(Table.ROUTE, ONE_HOP, demand.vlan(tag));
  }

  private Rule rule(Table table, int priority, Match match) {
    return Rule.of(table.in(compiler.pipeline), priority, match);
  }

  private void add(DatapathId at, Rule rule) {
    compiler.add(0, at, rule);
  }
}
