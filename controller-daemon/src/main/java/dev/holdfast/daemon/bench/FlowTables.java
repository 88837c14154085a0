package dev.holdfast.daemon.bench;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Rule;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An emulated switch's rules. It knows matches, applied outputs and goto, and no groups. */
final class FlowTables {
  private static final long ANY_DESTINATION = -1;

  /** The rules of one table for one destination, so that a look-up skips those for the others. */
  private record Shelf(int table, long destination) {
    static Shelf of(int table, Match match) {
      return new Shelf(table, match.exact(Field.ETH_DST).orElse(ANY_DESTINATION));
    }
  }

  private final Map<Shelf, Map<Rule.Id, FlowMod>> shelves = new HashMap<>();

  /** Returns whether the flow-mod changed anything. */
  boolean apply(FlowMod mod) {
    Rule rule = mod.rule();
    Map<Rule.Id, FlowMod> shelf =
        shelves.computeIfAbsent(
            Shelf.of(rule.table(), rule.match()), none -> new LinkedHashMap<>(2));
    return switch (mod.command()) {
      case DELETE_STRICT -> shelf.remove(rule.id()) != null;
      case DELETE -> deleteAll(mod);
      default -> {
        FlowMod before = shelf.put(rule.id(), mod);
        yield before == null || !before.rule().equals(rule);
      }
    };
  }

  private boolean deleteAll(FlowMod order) {
    int before = size();
    shelves.forEach(
        (shelf, rules) -> {
          if (shelf.table() == order.rule().table() || order.rule().table() == FlowMod.ALL_TABLES) {
            rules
                .values()
                .removeIf(
                    each ->
                        ((each.cookie() ^ order.cookie()) & order.cookieMask()) == 0
                            && order.rule().match().covers(each.rule().match()));
          }
        });
    return size() < before;
  }

  int size() {
    return shelves.values().stream().mapToInt(Map::size).sum();
  }

  /** Returns the rules, for an audit. */
  List<FlowStats> rules() {
    return shelves.values().stream()
        .flatMap(shelf -> shelf.values().stream())
        .map(mod -> new FlowStats(mod.rule(), mod.cookie(), mod.flags(), Duration.ZERO, 0, 0))
        .toList();
  }

  /** Returns the rules that a packet hits, in order. */
  List<FlowMod> hits(Match headers) {
    List<FlowMod> hits = new ArrayList<>();
    for (FlowMod hit = find(0, headers); hit != null; ) {
      hits.add(hit);
      int next = hit.rule().instructions().gotoTable();
      hit = next > hit.rule().table() ? find(next, headers) : null;
    }
    return hits;
  }

  private @Nullable FlowMod find(int table, Match headers) {
    FlowMod best = null;
    for (Shelf shelf : List.of(Shelf.of(table, headers), new Shelf(table, ANY_DESTINATION))) {
      for (FlowMod each : shelves.getOrDefault(shelf, Map.of()).values()) {
        if ((best == null || each.rule().priority() > best.rule().priority())
            && each.rule().match().covers(headers)) {
          best = each;
        }
      }
    }
    return best;
  }

  /** Reports a packet as a miss in the last table that it reaches, whatever rule it hits there. */
  PacketIn miss(int port, Packet packet) {
    int table = 0;
    for (FlowMod hit : hits(packet.headers().inPort(port))) {
      table = Math.max(table, hit.rule().instructions().gotoTable());
    }
    FlowMod miss =
        shelves
            .getOrDefault(new Shelf(table, ANY_DESTINATION), Map.of())
            .get(new Rule.Id(table, 0, Match.ANY));
    return packetIn(PacketIn.NO_MATCH, table, miss == null ? -1 : miss.cookie(), port, packet);
  }

  static PacketIn packetIn(int reason, int table, long cookie, int port, Packet packet) {
    return new PacketIn(
        FlowMod.NO_BUFFER,
        packet.bytes().length(),
        reason,
        table,
        cookie,
        Match.ANY.inPort(port),
        packet.bytes());
  }
}
