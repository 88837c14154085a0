package dev.holdfast.core.relay;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowQuery;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.FlowTotals;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A guest's flow-mods and flow statistics. Where the switch would choose other rules than the guest
 * means, because it has more tables or the outputs were rewritten, the rules are read and chosen
 * here, while the guest's next request waits.
 */
final class Flows {
  private static final Logger LOG = LoggerFactory.getLogger(Flows.class);

  private final Responder device;
  private final Lens lens;
  private final Numbering numbering;

  Flows(Responder device, Lens lens) {
    this.device = device;
    this.lens = lens;
    numbering = lens.numbering();
  }

  static FlowMod deleteWithin(int table, Match match) {
    return of(FlowMod.Command.DELETE, Rule.of(table, 0, match), 0, 0, 0, FlowMod.NO_BUFFER);
  }

  CompletableFuture<Void> modify(FlowMod mod, Consumer<Frame> answers) {
    FlowMod.Command command = mod.command();
    int table =
        command == FlowMod.Command.ADD
            ? numbering.tableToSwitch(mod.rule().table(), Refusal.Code.BAD_FLOW_TABLE)
            : numbering.selectionToSwitch(mod.rule().table(), Refusal.Code.BAD_FLOW_TABLE);
    Rule rule = inTable(table, mod.rule());
    boolean deletes = command == FlowMod.Command.DELETE || command == FlowMod.Command.DELETE_STRICT;
    boolean filters = deletes && (mod.outPort() != Ports.ANY || mod.outGroup() != Group.ANY);
    if (table != FlowMod.ALL_TABLES && !filters && command != FlowMod.Command.MODIFY) {
      Rule sent = deletes ? rule.with(Instructions.NONE) : lens.toSwitch(rule);
      return device.handle(like(mod, command, sent).toFrame(0), answers);
    }
    boolean strict =
        command == FlowMod.Command.MODIFY_STRICT || command == FlowMod.Command.DELETE_STRICT;
    FlowQuery query =
        new FlowQuery(
            table,
            deletes ? mod.outPort() : Ports.ANY,
            deletes ? mod.outGroup() : Group.ANY,
            mod.cookie(),
            mod.cookieMask(),
            rule.match());
    Set<FlowMod> changes = new LinkedHashSet<>();
    Consumer<Rule> change =
        found -> {
          if (!deletes) {
            Rule changed = lens.toSwitch(found.with(rule.instructions()));
            changes.add(like(mod, FlowMod.Command.MODIFY_STRICT, changed));
          } else if (filters) {
            changes.add(FlowMod.delete(found));
          } else {
            changes.add(like(mod, command, inTable(found.table(), rule.with(Instructions.NONE))));
          }
        };
    return device
        .ask(
            unfiltered(query),
            part ->
                chosen(part, query).stream()
                    .map(FlowStats::rule)
                    .filter(
                        found -> !strict || found.id().equals(inTable(found.table(), rule).id()))
                    .forEach(change))
        .thenCompose(read -> device.handleAll(List.copyOf(changes), answers));
  }

  CompletableFuture<Void> statistics(Frame request, Consumer<Frame> answers) {
    FlowQuery asked = FlowQuery.decode(request);
    FlowQuery query =
        new FlowQuery(
            numbering.selectionToSwitch(asked.table(), Refusal.Code.BAD_TABLE),
            asked.outPort(),
            asked.outGroup(),
            asked.cookie(),
            asked.cookieMask(),
            asked.match());
    if (Parts.kind(request) == Multipart.FLOW) {
      return device.handle(
          unfiltered(query),
          Patches.entries(answers, part -> Lists.transform(chosen(part, query), this::entry)));
    }
    FlowTotals totals = new FlowTotals();
    return device
        .ask(unfiltered(query), part -> chosen(part, query).forEach(totals::add))
        .thenRun(
            () -> Parts.reply(Parts.AGGREGATE, List.of(totals.toEntry()), false).forEach(answers));
  }

  private Bytes entry(FlowStats flow) {
    Rule rule = inTable(numbering.tableToGuest(flow.rule().table()), flow.rule());
    return Bytes.build(with(flow, rule)::writeTo);
  }

  /** Changes the rules that {@code earlier} wrote, where this lens would write them otherwise. */
  CompletableFuture<Void> refresh(Lens earlier, Consumer<Frame> answers) {
    List<FlowMod> changes = new ArrayList<>();
    return device
        .ask(
            FlowQuery.of(FlowMod.ALL_TABLES, Match.ANY).request(),
            part -> {
              for (FlowStats flow : owned(part)) {
                Rule wanted = rewriteOrDisable(earlier.toGuest(flow.rule()));
                if (!wanted.equals(flow.rule())) {
                  changes.add(
                      of(FlowMod.Command.MODIFY_STRICT, wanted, 0, 0, 0, FlowMod.NO_BUFFER));
                }
              }
            })
        .thenCompose(read -> device.handleAll(changes, answers));
  }

  private Rule rewriteOrDisable(Rule rule) {
    try {
      return lens.toSwitch(rule);
    } catch (Refusal refusal) {
      LOG.warn("On {}, the rule {} now drops: {}", lens.switchId(), rule, refusal.getMessage());
      return lens.disabled(rule);
    }
  }

  private static Frame unfiltered(FlowQuery query) {
    return new FlowQuery(
            query.table(), Ports.ANY, Group.ANY, query.cookie(), query.cookieMask(), query.match())
        .request();
  }

  private List<FlowStats> owned(Frame part) {
    return FlowStats.decode(part).stream()
        .filter(flow -> numbering.ownsTable(flow.rule().table()))
        .toList();
  }

  /** Returns the guest's rules, with its instructions, that pass the query's output filters. */
  private List<FlowStats> chosen(Frame part, FlowQuery query) {
    return owned(part).stream()
        .map(flow -> with(flow, lens.toGuest(flow.rule())))
        .filter(flow -> passes(flow.rule().instructions(), query))
        .toList();
  }

  private static boolean passes(Instructions instructions, FlowQuery query) {
    boolean port = query.outPort() == Ports.ANY;
    boolean group = query.outGroup() == Group.ANY;
    for (Action action : Iterables.concat(instructions.apply(), instructions.write())) {
      port |= action instanceof Action.Output output && output.port() == query.outPort();
      group |= action instanceof Action.ToGroup to && to.id() == query.outGroup();
    }
    return port && group;
  }

  private static FlowStats with(FlowStats flow, Rule rule) {
    return new FlowStats(
        rule, flow.cookie(), flow.flags(), flow.age(), flow.packets(), flow.bytes());
  }

  private static Rule inTable(int table, Rule rule) {
    return new Rule(
        table,
        rule.priority(),
        rule.match(),
        rule.instructions(),
        rule.idleTimeout(),
        rule.hardTimeout());
  }

  private static FlowMod like(FlowMod mod, FlowMod.Command command, Rule rule) {
    return of(command, rule, mod.cookie(), mod.cookieMask(), mod.flags(), mod.bufferId());
  }

  private static FlowMod of(
      FlowMod.Command command, Rule rule, long cookie, long cookieMask, int flags, int buffer) {
    return new FlowMod(command, rule, cookie, cookieMask, flags, buffer, Ports.ANY, Group.ANY);
  }
}
