package org.example.learning;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Range;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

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
    Set<MacAddress> learnt = ConcurrentHashMap.newKeySet();
    int table = context.pipeline().table(0);
    Runnable install = () -> context.rules().install("all", plan(context.network(), learnt, table));
    context
        .packets()
        .onPacket(
            arrival -> {
              context.packets().deliver(arrival);
              MacAddress mac = arrival.packet().destination();
              boolean known = context.network().host(mac).isPresent();
              if (known && learnt.size() < settings.maxHosts() && learnt.add(mac)) {
                context.execute(install);
              }
            });
    context.onChange(
        network -> {
          learnt.removeIf(mac -> network.host(mac).isEmpty());
          install.run();
        });
    context.report(() -> learnt.stream().sorted().toList());
  }

  private static Program plan(Network network, Set<MacAddress> learnt, int table) {
    Program.Builder program = Program.builder();
    for (Host host : learnt.stream().flatMap(mac -> network.host(mac).stream()).toList()) {
      PathTree paths = network.topology().pathsTo(host.location().switchId());
      Rule rule = Rule.of(table, 10, Match.ANY.ethDst(host.mac()));
      for (Switch each : network.topology().switches()) {
        PortId exit = paths.next(each.id()).map(Link::from).orElse(host.location());
        int hops = paths.hops(each.id());
        if (hops >= 0) {
          program.stage(hops).add(each.id(), rule.apply(Action.output(exit.number())));
        }
      }
    }
    return program.build();
  }
}
