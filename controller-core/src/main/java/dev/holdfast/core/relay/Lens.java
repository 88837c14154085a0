package dev.holdfast.core.relay;

import com.google.common.collect.Lists;
import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.GroupWire;
import dev.holdfast.codec.rule.InstructionWire;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.List;

/**
 * The whole way from a guest's entries to a switch's and back: numbering, then the app's shim, then
 * the protection. The way back needs only what the switch reports, so it survives a restart.
 */
record Lens(DatapathId switchId, Numbering numbering, Shim shim, OutputRewriter protection) {
  /** Rewrites a rule that has the switch's table and the guest's instructions. */
  Rule toSwitch(Rule rule) {
    return rewrite(rule, numbering.toSwitch(rule.instructions()));
  }

  /** Returns a rule that has no instructions, but reads back as this one. */
  Rule disabled(Rule rule) {
    return rewrite(rule, Instructions.NONE);
  }

  private Rule rewrite(Rule original, Instructions numbered) {
    Rule shimmed = original.with(shim.rewrite(original.with(numbered)));
    Rule rewritten = shimmed.with(protection.rewrite(switchId, shimmed));
    return toGuest(rewritten).equals(original)
        ? rewritten
        : rewritten.apply(
            Notes.prepend(
                out -> InstructionWire.write(out, original.instructions()),
                rewritten.instructions().apply()));
  }

  /** Gives a rule the guest's instructions again. Its table stays the switch's. */
  Rule toGuest(Rule rule) {
    return rule.with(
        Notes.read(rule.instructions().apply(), InstructionWire::read)
            .orElseGet(() -> numbering.toGuest(protection.restore(switchId, rule))));
  }

  /** Rewrites a group that has the switch's id and the guest's buckets. */
  Group toSwitch(Group group) {
    Group numbered = with(group, Lists.transform(group.buckets(), numbering::toSwitch));
    Group shimmed = with(group, shim.rewrite(numbered));
    Group rewritten = with(group, protection.rewrite(switchId, shimmed));
    if (rewritten.buckets().isEmpty() || toGuest(rewritten).equals(group)) {
      return rewritten;
    }
    List<Group.Bucket> buckets = new ArrayList<>(rewritten.buckets());
    Group.Bucket first = buckets.get(0);
    buckets.set(
        0, first.withActions(Notes.prepend(out -> GroupWire.write(out, group), first.actions())));
    return with(group, buckets);
  }

  /** Gives a group the guest's buckets again. Its id stays the switch's. */
  Group toGuest(Group group) {
    return group.buckets().stream()
        .findFirst()
        .flatMap(first -> Notes.read(first.actions(), GroupWire::read))
        .orElseGet(
            () ->
                with(
                    group,
                    Lists.transform(protection.restore(switchId, group), numbering::toGuest)));
  }

  PacketOut toSwitch(PacketOut packetOut, boolean protect) {
    int first = numbering.tableToSwitch(0, Refusal.Code.BAD_TABLE);
    List<Action> numbered = new ArrayList<>(numbering.toSwitch(packetOut.actions()));
    numbered.replaceAll(
        action ->
            action instanceof Action.Output output && output.port() == Ports.TABLE
                ? new Action.Resubmit(first)
                : action);
    List<Action> actions = shim.rewrite(with(packetOut, numbered));
    if (protect) {
      Rule asRule = Rule.of(first, 0, Match.ANY.inPort(packetOut.inPort())).apply(actions);
      actions = protection.rewrite(switchId, asRule).apply();
    }
    return with(packetOut, actions);
  }

  private static Group with(Group group, List<Group.Bucket> buckets) {
    return new Group(group.id(), group.type(), buckets);
  }

  private static PacketOut with(PacketOut packetOut, List<Action> actions) {
    return new PacketOut(packetOut.bufferId(), packetOut.inPort(), actions, packetOut.data());
  }
}
