package dev.holdfast.core.relay;

import com.google.common.collect.BiMap;
import com.google.common.collect.HashBiMap;
import dev.holdfast.api.relay.Share;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowQuery;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Rule;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * The little that must be remembered about a share for as long as the switch keeps its entries. It
 * is therefore kept in the switch, as the cookies of rules in a table that no packet reaches.
 */
final class Ledger {
  static final int TABLE = 253;

  private static final int SHARE_SHIFT = 40;
  private static final int KIND_SHIFT = 32;

  /** What a record is about. The order is stored in switches. */
  enum Kind {
    OWNER,
    GROUP,
    METER
  }

  private final Responder device;
  private final Share share;
  private final Map<Kind, BiMap<Integer, Long>> records = new EnumMap<>(Kind.class);

  Ledger(Responder device, Share share) {
    this.device = device;
    this.share = share;
  }

  CompletableFuture<Void> load() {
    return device.ask(
        FlowQuery.of(TABLE, allOf(share)).request(),
        part -> {
          for (FlowStats flow : FlowStats.decode(part)) {
            long key = flow.rule().match().exact(Field.METADATA).orElse(-1);
            int kind = (int) (key >>> KIND_SHIFT) & 0xff;
            if (kind < Kind.values().length) {
              of(Kind.values()[kind]).forcePut((int) key, flow.cookie());
            }
          }
        });
  }

  /** Returns the records of a kind, which are to be changed only through this class. */
  BiMap<Integer, Long> of(Kind kind) {
    return records.computeIfAbsent(kind, absent -> HashBiMap.create());
  }

  void put(Kind kind, int key, long value) {
    of(kind).forcePut(key, value);
    device.tell(FlowMod.add(rule(kind, key), value, 0).toFrame(0));
  }

  void remove(Kind kind, int key) {
    if (of(kind).remove(key) != null) {
      device.tell(FlowMod.delete(rule(kind, key)).toFrame(0));
    }
  }

  /** Forgets all about this share, and about those that overlap it. */
  void clear() {
    records.clear();
    List<Match> matches =
        share.equals(Share.WHOLE) ? List.of(Match.ANY) : List.of(allOf(share), allOf(Share.WHOLE));
    matches.forEach(match -> device.tell(Flows.deleteWithin(TABLE, match).toFrame(0)));
  }

  private Rule rule(Kind kind, int key) {
    long metadata =
        (long) share.firstTable() << SHARE_SHIFT
            | (long) kind.ordinal() << KIND_SHIFT
            | Integer.toUnsignedLong(key);
    return Rule.of(TABLE, 1, Match.ANY.with(Field.METADATA, metadata));
  }

  private static Match allOf(Share share) {
    return Match.ANY.with(
        Field.METADATA, (long) share.firstTable() << SHARE_SHIFT, -1L << SHARE_SHIFT);
  }
}
