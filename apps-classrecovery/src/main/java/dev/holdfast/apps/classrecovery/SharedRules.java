package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.util.List;

/** Plans the rules that belong to no one flow: the classifier, and the aggregates' look-ups. */
final class SharedRules {
  private static final int HOST_PRIORITY = 100;

  private SharedRules() {}

  static Program plan(Tables tables, ClassRecoverySettings.Classes classes, Network network) {
    Program.Builder program = Program.builder();
    for (Switch each : network.topology().switches()) {
      for (ServiceClass serviceClass : ServiceClass.values()) {
        int table = tables.flows(serviceClass);
        int priority = 100 * (ServiceClass.values().length - serviceClass.ordinal());
        program.stage(0).add(each.id(), toController(table));
        // A better class goes in first, or its packets would start flows in a lesser one.
        program.stage(1 + serviceClass.ordinal());
        for (Match match : classes.of(serviceClass)) {
          program.add(each.id(), Rule.of(tables.classes(), priority, match).thenGoto(table));
        }
      }
      if (tables.aggregates()) {
        addLookUps(program, tables, each.id(), network.hosts());
      }
    }
    return program.build();
  }

  private static void addLookUps(
      Program.Builder program, Tables tables, DatapathId switchId, List<Host> hosts) {
    program.stage(0);
    for (int table : List.of(tables.destinations(), tables.classes(), tables.delivery())) {
      program.add(switchId, toController(table));
    }
    program.stage(1 + ServiceClass.values().length);
    for (Host host : hosts) {
      DatapathId home = host.location().switchId();
      Match toHost = Match.ANY.ethDst(host.mac());
      Rule source = Rule.of(tables.sources(), HOST_PRIORITY, Match.ANY.ethSrc(host.mac()));
      Rule destination = Rule.of(tables.destinations(), HOST_PRIORITY, toHost);
      program.add(switchId, Ends.noteIngress(source, home).thenGoto(tables.destinations()));
      program.add(switchId, Ends.noteEgress(destination, home).thenGoto(tables.classes()));
      if (home.equals(switchId)) {
        Action output = Action.output(host.location().number());
        program.add(switchId, Rule.of(tables.delivery(), HOST_PRIORITY, toHost).apply(output));
      }
    }
  }

  private static Rule toController(int table) {
    return Rule.of(table, 0, Match.ANY).apply(Action.toController());
  }
}
