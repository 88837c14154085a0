package org.example.learning;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Range;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.Consumer;

/** Learns which hosts are being sent to, and gives each a rule on every switch. */
public final class LearningSwitch implements App<LearningSwitch.Settings> {
  /** Packets for hosts beyond the limit keep going through the controller. */
  public record Settings(@Default("1000") @Range(min = "1") int maxHosts) {}

  @Override
  public String name() {
    return "learning-switch";
  }

  @Override
  public Class<Settings> settingsType() {
    return Settings.class;
  }

  @Override
  public void start(AppContext context, Settings settings) {
    Set<MacAddress> learnt = new ConcurrentSkipListSet<>();
    Consumer<Arrival> learn =
        arrival -> {
          context.packets().deliver(arrival);
          MacAddress mac = arrival.packet().destination();
          if (learnt.size() < settings.maxHosts() && learnt.add(mac)) {
            context.execute(() -> route(context, learnt));
          }
        };
    context.packets().onPacket(learn);
    context.onChange(network -> route(context, learnt));
    context.report(() -> List.copyOf(learnt));
  }

  private static void route(AppContext context, Set<MacAddress> learnt) {
    Network network = context.network();
    learnt.removeIf(mac -> network.host(mac).isEmpty());
    Program.Builder program = Program.builder();
    for (Host host : network.hosts().stream().filter(h -> learnt.contains(h.mac())).toList()) {
      PathTree paths = network.topology().pathsTo(host.location().switchId());
      Rule rule = Rule.of(context.pipeline().table(0), 10, Match.ANY.ethDst(host.mac()));
      for (Switch each : network.topology().switches()) {
        int port = paths.next(each.id()).map(Link::from).orElse(host.location()).number();
        if (paths.hops(each.id()) >= 0) {
          program.stage(paths.hops(each.id())).add(each.id(), rule.apply(Action.output(port)));
        }
      }
    }
    context.rules().install("routes", program.build());
  }
}
