package dev.holdfast.core.relay;

import dev.holdfast.api.relay.Share;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Learn;
import dev.holdfast.codec.wire.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntUnaryOperator;

/** Turns the table, group and meter numbers in a guest's entries into the switch's, and back. */
final class Numbering {
  private static final int NICIRA = 0x2320;
  private static final int NO_TABLE = 0xff;

  /** Where the table stands in Open vSwitch's kinds of resubmit, learn and ct, by subtype. */
  private static final Map<Integer, Integer> TABLE_OFFSETS =
      Map.of(14, 12, 44, 12, 16, 26, 45, 26, 35, 18);

  /** Its own group, clone and goto-table actions hide numbers that would reach outside. */
  private static final Set<Integer> OPAQUE = Set.of(40, 42);

  private final Share share;
  final IdMap groups;
  final IdMap meters;

  Numbering(Share share, Ledger ledger) {
    this.share = share;
    groups = new IdMap(share.groups(), ledger, Ledger.Kind.GROUP);
    meters = new IdMap(share.meters(), ledger, Ledger.Kind.METER);
  }

  int tableCount() {
    return (int) share.tables().count();
  }

  boolean ownsTable(int table) {
    return share.tables().contains(table);
  }

  int tableToSwitch(int table, Refusal.Code ifMissing) {
    if (table >= tableCount()) {
      throw new Refusal(ifMissing, "it has " + tableCount() + " tables, so no table " + table);
    }
    return share.firstTable() + table;
  }

  /** Maps a table that may also be {@link FlowMod#ALL_TABLES}. */
  int selectionToSwitch(int table, Refusal.Code ifMissing) {
    return table == FlowMod.ALL_TABLES ? table : tableToSwitch(table, ifMissing);
  }

  int tableToGuest(int table) {
    return ownsTable(table) ? table - share.firstTable() : table;
  }

  Instructions toSwitch(Instructions instructions) {
    if (!instructions.foreign().isEmpty()) {
      throw new Refusal(
          Refusal.Code.UNSUPPORTED_INSTRUCTION, "an instruction is unknown, repeated or invalid");
    }
    int next = instructions.gotoTable();
    return instructions
        .withMeter(instructions.meter() == 0 ? 0 : meters.toSwitch(instructions.meter()))
        .withApply(toSwitch(instructions.apply()))
        .withWrite(toSwitch(instructions.write()))
        .withGoto(next == 0 ? 0 : tableToSwitch(next, Refusal.Code.BAD_GOTO_TABLE));
  }

  Instructions toGuest(Instructions instructions) {
    return instructions
        .withMeter(instructions.meter() == 0 ? 0 : meters.toGuest(instructions.meter()))
        .withApply(toGuest(instructions.apply()))
        .withWrite(toGuest(instructions.write()))
        .withGoto(tableToGuest(instructions.gotoTable()));
  }

  List<Action> toSwitch(List<Action> actions) {
    return map(actions, groups::toSwitch, table -> tableToSwitch(table, Refusal.Code.BAD_ARGUMENT));
  }

  List<Action> toGuest(List<Action> actions) {
    return map(actions, groups::toGuest, this::tableToGuest);
  }

  Group.Bucket toSwitch(Group.Bucket bucket) {
    return map(bucket, groups::toSwitch, toSwitch(bucket.actions()));
  }

  Group.Bucket toGuest(Group.Bucket bucket) {
    return map(bucket, groups::toGuest, toGuest(bucket.actions()));
  }

  private static Group.Bucket map(
      Group.Bucket bucket, IntUnaryOperator group, List<Action> actions) {
    int watched = bucket.watchGroup();
    return new Group.Bucket(
        bucket.weight(),
        bucket.watchPort(),
        watched == Group.ANY ? watched : group.applyAsInt(watched),
        actions);
  }

  private static List<Action> map(
      List<Action> actions, IntUnaryOperator group, IntUnaryOperator table) {
    IntUnaryOperator anyTable = number -> number == NO_TABLE ? number : table.applyAsInt(number);
    List<Action> mapped = new ArrayList<>(actions.size());
    for (Action action : actions) {
      mapped.add(map(action, group, anyTable));
    }
    return mapped;
  }

  private static Action map(Action action, IntUnaryOperator group, IntUnaryOperator table) {
    if (action instanceof Action.ToGroup to) {
      return Action.group(group.applyAsInt(to.id()));
    }
    if (action instanceof Action.Resubmit resubmit) {
      return new Action.Resubmit(table.applyAsInt(resubmit.table()));
    }
    if (action instanceof Learn learn) {
      return new Learn(
          table.applyAsInt(learn.table()),
          learn.priority(),
          learn.idleTimeout(),
          learn.hardTimeout(),
          learn.cookie(),
          learn.flags(),
          learn.specs());
    }
    return action instanceof Action.Foreign foreign ? map(foreign, table) : action;
  }

  private static Action map(Action.Foreign action, IntUnaryOperator table) {
    Bytes bytes = action.bytes();
    if (bytes.length() < 16 || bytes.u16(0) != 0xffff || bytes.i32(4) != NICIRA) {
      return action;
    }
    if (OPAQUE.contains(bytes.u16(8))) {
      throw new Refusal(
          Refusal.Code.BAD_ACTION_EXPERIMENTER,
          "Open vSwitch's action " + bytes.u16(8) + " cannot be kept within a share");
    }
    Integer at = TABLE_OFFSETS.get(bytes.u16(8));
    return at == null || at >= bytes.length()
        ? action
        : new Action.Foreign(Patches.with(bytes, at, 1, table.applyAsInt(bytes.u8(at))));
  }
}
