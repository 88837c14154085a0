package dev.holdfast.apps.fortify;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Ports;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.IntPredicate;

/**
 * The one rewriter of both modes: {@code output:P} becomes {@code group:G(P)}, and back.
 *
 * <p>G depends on nothing but the port, so no rule of an app or a controller changes when backups
 * do. It covers ordinary ports, {@code IN_PORT}, {@code FLOOD} and {@code ALL}. The methods that
 * rewrite take the ports whose groups exist, and leave outputs to other ports as they are.
 */
record OutputMapping(Pipeline pipeline) {
  /** Open vSwitch numbers ports in 16 bits, and reserves those from here on. */
  private static final int FIRST_RESERVED = 0xff00;

  private static final int PORT_BITS = 0xffff;

  /** Returns whether outputs to the port can be protected. */
  static boolean covers(int port) {
    return (port > 0 && port < FIRST_RESERVED)
        || port == Ports.IN_PORT
        || port == Ports.FLOOD
        || port == Ports.ALL;
  }

  /** Returns G(port). */
  int groupOf(int port) {
    checkArgument(covers(port), "port %s has no group", Ports.name(port));
    return pipeline.group(port & PORT_BITS);
  }

  /** Returns the port for which the group stands, if it is one of G's. */
  OptionalInt portOf(int group) {
    int index = group - pipeline.firstGroup();
    int port = index >= FIRST_RESERVED ? index | ~PORT_BITS : index;
    return (index & ~PORT_BITS) == 0 && covers(port) ? OptionalInt.of(port) : OptionalInt.empty();
  }

  Instructions protect(Instructions instructions, IntPredicate ready) {
    return instructions
        .withApply(protectList(instructions.apply(), ready))
        .withWrite(protectSet(instructions.write(), ready));
  }

  List<Group.Bucket> protectBuckets(List<Group.Bucket> buckets, IntPredicate ready) {
    return buckets.stream()
        .map(bucket -> bucket.withActions(protectSet(bucket.actions(), ready)))
        .toList();
  }

  /** Rewrites actions that run in order: those of a packet-out, or those that a rule applies. */
  List<Action> protectList(List<Action> actions, IntPredicate ready) {
    List<Action> rewritten = new ArrayList<>(actions.size());
    for (Action action : actions) {
      rewritten.add(protectOne(action, ready));
    }
    return rewritten;
  }

  /** Rewrites an action set, in which only the last output counts, and none beside a group. */
  List<Action> protectSet(List<Action> actions, IntPredicate ready) {
    int last = -1;
    for (int i = 0; i < actions.size(); i++) {
      if (actions.get(i) instanceof Action.ToGroup) {
        return actions;
      }
      if (actions.get(i) instanceof Action.Output) {
        last = i;
      }
    }
    if (last < 0) {
      return actions;
    }
    List<Action> rewritten = new ArrayList<>(actions);
    rewritten.set(last, protectOne(actions.get(last), ready));
    return rewritten;
  }

  Instructions restore(Instructions instructions) {
    return instructions
        .withApply(restore(instructions.apply()))
        .withWrite(restore(instructions.write()));
  }

  List<Action> restore(List<Action> actions) {
    return actions.stream().map(this::restoreOne).toList();
  }

  List<Group.Bucket> restoreBuckets(List<Group.Bucket> buckets) {
    return buckets.stream().map(bucket -> bucket.withActions(restore(bucket.actions()))).toList();
  }

  private Action protectOne(Action action, IntPredicate ready) {
    return action instanceof Action.Output output
            && covers(output.port())
            && ready.test(output.port())
        ? Action.group(groupOf(output.port()))
        : action;
  }

  private Action restoreOne(Action action) {
    OptionalInt port =
        action instanceof Action.ToGroup group ? portOf(group.id()) : OptionalInt.empty();
    return port.isPresent() ? Action.output(port.getAsInt()) : action;
  }
}
