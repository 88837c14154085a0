package dev.holdfast.apps.fortify;

import com.google.common.collect.ImmutableList;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * Turns a link's protection into rules.
 *
 * <p>A packet keeps one tag from end to end of a tunnel, and the port by which it arrives says
 * whether it is going on or coming back. It cannot loop: it turns back at most once in each tunnel,
 * nothing turns it round on the way back, and the head only ever moves it to a later tunnel.
 */
final class TunnelRules {
  private static final int ABOVE = Tagging.PRIORITY + 1;

  private final Layout layout;
  private final Tagging tagging;
  private final Group alwaysLive;
  private final Map<Integer, Group> hopGroups = new HashMap<>();

  TunnelRules(Layout layout, Tagging tagging) {
    this.layout = layout;
    this.tagging = tagging;
    alwaysLive = layout.alwaysLive();
  }

  Layout layout() {
    return layout;
  }

  Tagging tagging() {
    return tagging;
  }

  /** The tunnels come first. One rule then moves the link's traffic to them, all at once. */
  Program plan(Protection protection) {
    Link link = protection.link();
    DatapathId head = link.from().switchId();
    int port = link.from().number();
    Program.Builder program = Program.builder();
    program.add(head, alwaysLive).add(head, layout.output(port));
    program.add(head, keepOffIngress(link));
    program.add(
        head,
        Rule.of(layout.detourTable(), ABOVE, Layout.meantFor(Ports.IN_PORT).inPort(port))
            .apply(Layout.FORGET_INGRESS, Action.group(layout.mapping().groupOf(port))));
    List<Tunnel> tunnels = protection.tunnels();
    for (int index = 0; index < tunnels.size(); index++) {
      Tunnel tunnel = tunnels.get(index);
      addTunnel(program, link, tunnel);
      program.add(
          head,
          arrival(tunnel.path().get(0).from(), tunnel.tag()).apply(attempt(protection, index + 1)));
    }
    return program.stage(1).add(head, start(port).apply(attempt(protection, 0))).build();
  }

  /** Returns the rule, without actions, that meets a packet whose port is dead. */
  Rule start(int port) {
    return Rule.of(layout.detourTable(), Tagging.PRIORITY, tagging.wrapped(Layout.meantFor(port)));
  }

  /** Returns the rule, without actions, that meets a tunnel's packets at a port. */
  Rule arrival(PortId port, int tag) {
    return Rule.of(
        layout.entryTable(),
        Tagging.PRIORITY,
        tagging.tagged(Match.ANY.inPort(port.number()), tag));
  }

  /**
   * Drops output to the ingress port, as the switch would if the link worked. The rule also notes
   * the link's far end, in fields that nothing reads, so that a restart knows even dead links.
   */
  private Rule keepOffIngress(Link link) {
    int port = link.from().number();
    return Rule.of(layout.detourTable(), ABOVE, Layout.meantFor(port).inPort(port))
        .with(
            Instructions.NONE
                .withApply(List.of(Action.set(Layout.MEANT_FOR, link.to().number())))
                .withMetadata(link.to().switchId().value(), -1));
  }

  /** Returns the link that the rule notes, if it is one of {@link #keepOffIngress}. */
  Optional<Link> linkNotedBy(DatapathId switchId, Rule rule) {
    OptionalLong port = rule.match().exact(Field.IN_PORT);
    List<Action> actions = rule.instructions().apply();
    if (port.isEmpty() || actions.size() != 1 || !(actions.get(0) instanceof Action.SetField far)) {
      return Optional.empty();
    }
    Link link =
        new Link(
            new PortId(switchId, (int) port.getAsLong()),
            new PortId(new DatapathId(rule.instructions().metadata()), (int) far.value().low()));
    return Optional.of(link).filter(noted -> rule.equals(keepOffIngress(noted)));
  }

  private void addTunnel(Program.Builder program, Link link, Tunnel tunnel) {
    List<Link> path = tunnel.path();
    for (int index = 0; index < path.size(); index++) {
      PortId onward = path.get(index).from();
      DatapathId at = onward.switchId();
      Group hop = hopGroups.computeIfAbsent(onward.number(), layout::hop);
      program.add(at, alwaysLive).add(at, hop);
      if (index > 0) {
        PortId back = path.get(index - 1).to();
        program.add(at, arrival(back, tunnel.tag()).apply(Action.group(hop.id())));
        program.add(at, arrival(onward, tunnel.tag()).apply(Action.output(back.number())));
      }
    }
    program.add(
        link.to().switchId(),
        arrival(path.get(path.size() - 1).to(), tunnel.tag())
            .apply(unwrapThen(Layout.ingress(link.to().number())))
            .thenGoto(layout.pipeline().nextTable()));
  }

  /**
   * Sends a packet into a tunnel, or past the last one over the link itself: ports whose BFD
   * sessions are starting look dead, all at once, and yet they work.
   */
  private List<Action> attempt(Protection protection, int index) {
    if (index == protection.tunnels().size()) {
      return unwrapThen(Layout.FORGET_INGRESS, Action.output(protection.link().from().number()));
    }
    Tunnel tunnel = protection.tunnels().get(index);
    return List.of(
        tagging.setTag(tunnel.tag()),
        Layout.FORGET_INGRESS,
        Action.group(layout.hopGroupId(tunnel.path().get(0).from().number())));
  }

  private List<Action> unwrapThen(Action... actions) {
    return ImmutableList.<Action>builder().addAll(tagging.unwrap()).add(actions).build();
  }
}
