package dev.holdfast.apps.flowbricks;

import com.google.common.collect.Iterables;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Learn;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import java.util.ArrayList;
import java.util.List;

/**
 * Fits one controller's entries and packet-outs into the combined pipeline.
 *
 * @param part the number of its {@link Share}
 * @param parallel whether some policy puts it in parallel with another
 */
record Brick(Steering steering, int part, boolean parallel) implements Shim {
  private static final int EXPERIMENTER = 0xffff;
  private static final int NICIRA_LOAD = 7;
  private static final int VLAN_TCI = 0x00000802;

  @Override
  public Instructions rewrite(Rule rule) {
    for (Term term : rule.match().terms()) {
      if (isRegister(term.field())) {
        throw new Refusal(
            Refusal.Code.BAD_MATCH_FIELD, "FlowBricks needs " + term.field().ovsName());
      }
    }
    Iterables.concat(rule.instructions().apply(), rule.instructions().write())
        .forEach(Brick::check);
    boolean inFirstTable = rule.table() == Share.part(part).firstTable();
    return new RuleRewriter(steering, rule, inFirstTable, parallel).rewrite();
  }

  @Override
  public List<Group.Bucket> rewrite(Group group) {
    for (Group.Bucket bucket : group.buckets()) {
      bucket.actions().forEach(Brick::check);
      if (bucket.actions().stream().anyMatch(action -> RuleRewriter.isTo(action, Ports.NORMAL))) {
        throw new Refusal(Refusal.Code.BAD_OUT_PORT, "a group cannot hand a packet on with NORMAL");
      }
    }
    return group.buckets();
  }

  /** TABLE takes the policy up at this controller's stage, and NORMAL at the one after it. */
  @Override
  public List<Action> rewrite(PacketOut packetOut) {
    Action toTable = new Action.Resubmit(Share.part(part).firstTable());
    List<Action> actions = new ArrayList<>();
    boolean resumes = false;
    for (Action action : packetOut.actions()) {
      boolean again = action.equals(toTable);
      if (resumes) {
        throw new Refusal(Refusal.Code.UNSUPPORTED_ORDER, "an action follows TABLE or NORMAL");
      }
      resumes = again || RuleRewriter.isTo(action, Ports.NORMAL);
      if (!resumes) {
        check(action);
        actions.add(action);
      } else if (parallel && !again) {
        throw new Refusal(
            Refusal.Code.UNSUPPORTED_ORDER,
            "parallel composition cannot honour a packet-out to NORMAL, which would skip the other"
                + " controllers of the stage; send it to TABLE instead");
      } else {
        // The policy is chosen before the controller's actions change the packet.
        actions.addAll(
            0,
            List.of(
                Steering.load(Steering.SENDER, Steering.sender(part, again)),
                new Action.Resubmit(steering.resumptions())));
        actions.add(new Action.Resubmit(steering.transitions()));
      }
    }
    return actions;
  }

  private static void check(Action action) {
    boolean reachesOut =
        action instanceof Action.Resubmit
            || action instanceof Action.Load
            || action instanceof Action.Move
            || action instanceof Learn
            || (action instanceof Action.SetField set && isRegister(set.field()))
            || (action instanceof Action.Foreign foreign && isExtension(foreign.bytes()));
    if (reachesOut) {
      throw new Refusal(
          Refusal.Code.BAD_ACTION_EXPERIMENTER, action + " could upset the combined pipeline");
    }
  }

  /** The translation from OpenFlow 1.0 writes VLAN tags with an extension, which is harmless. */
  private static boolean isExtension(Bytes action) {
    return action.u16(0) == EXPERIMENTER
        && !(action.length() == 24 && action.u16(8) == NICIRA_LOAD && action.i32(12) == VLAN_TCI);
  }

  private static boolean isRegister(Field field) {
    return field.name().startsWith("REG");
  }
}
