package dev.holdfast.daemon.bench;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Rule;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Follows a controller's rules to the table from which a packet would reach it. The rule that would
 * forward the packet is ignored, since the benchmark treats every packet as the first of its flow.
 */
final class MissFinder {
  private final Map<Rule.Id, FlowMod> rules = new HashMap<>();

  void apply(FlowMod mod) {
    switch (mod.command()) {
      case ADD -> rules.put(mod.rule().id(), mod);
      case DELETE_STRICT -> rules.remove(mod.rule().id());
      default -> {}
    }
  }

  /** Returns the rules that were added, for an audit. */
  List<FlowStats> rules() {
    return rules.values().stream()
        .map(mod -> new FlowStats(mod.rule(), mod.cookie(), mod.flags(), Duration.ZERO, 0, 0))
        .toList();
  }

  PacketIn packetIn(int port, Packet packet) {
    Match headers = packet.headers().inPort(port);
    int table = 0;
    for (int next = nextTable(0, headers); next > table; next = nextTable(table, headers)) {
      table = next;
    }
    FlowMod miss = rules.get(new Rule.Id(table, 0, Match.ANY));
    return new PacketIn(
        FlowMod.NO_BUFFER,
        packet.bytes().length(),
        PacketIn.NO_MATCH,
        table,
        miss == null ? -1 : miss.cookie(),
        Match.ANY.inPort(port),
        packet.bytes());
  }

  private int nextTable(int table, Match headers) {
    return rules.values().stream()
        .map(FlowMod::rule)
        .filter(rule -> rule.table() == table && rule.match().covers(headers))
        .max(Comparator.comparingInt(Rule::priority))
        .map(rule -> rule.instructions().gotoTable())
        .orElse(0);
  }
}
