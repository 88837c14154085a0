package dev.holdfast.testkit;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.settings.NoSettings;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.List;

/** A reactive app for the tests: each switch sends a rule with a timeout when a packet misses. */
final class LearningSwitch implements App<NoSettings> {
  final List<Match> seen = new ArrayList<>();
  final List<Rule> expired = new ArrayList<>();
  AppContext context;

  @Override
  public String name() {
    return "reactive";
  }

  @Override
  public Class<NoSettings> settingsType() {
    return NoSettings.class;
  }

  @Override
  public void start(AppContext started, NoSettings settings) {
    context = started;
    context.rules().onExpiry((switchId, rule) -> expired.add(rule));
    context.packets().onPacket(this::handle);
  }

  private void handle(Arrival arrival) {
    seen.add(arrival.packet().headers());
    Host host = context.network().host(arrival.packet().destination()).orElseThrow();
    DatapathId here = arrival.port().switchId();
    int port =
        context
            .network()
            .topology()
            .pathsTo(host.location().switchId())
            .next(here)
            .map(Link::from)
            .orElse(host.location())
            .number();
    Rule rule =
        Rule.of(arrival.table(), 1, Match.ANY.ethDst(host.mac())).apply(Action.output(port));
    context.rules().send(here, rule.withTimeouts(5, 0));
    context.packets().send(arrival.port(), rule.instructions().apply(), arrival.packet());
  }
}
