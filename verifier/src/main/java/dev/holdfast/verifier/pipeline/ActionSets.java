package dev.holdfast.verifier.pipeline;

import com.google.common.collect.ImmutableList;
import dev.holdfast.codec.rule.Action;
import java.util.ArrayList;
import java.util.List;

/** Turns an action set, which is also what a bucket holds, into the list that a switch runs. */
final class ActionSets {
  private static final int EXPERIMENTER = 0xffff;
  private static final int NICIRA = 0x2320;
  private static final int NOTE = 8;

  /** Kinds of which the last one written runs, in this order, before fields are set. */
  private static final ImmutableList<Class<? extends Action>> FIRST =
      ImmutableList.of(
          Action.PopVlan.class,
          Action.PopMpls.class,
          Action.PushMpls.class,
          Action.PushVlan.class,
          Action.DecrementTtl.class);

  /** Kinds that end a set. Only the best that is present runs; with none, nothing does. */
  private static final ImmutableList<Class<? extends Action>> LAST =
      ImmutableList.of(Action.ToGroup.class, Action.Output.class, Action.Resubmit.class);

  private ActionSets() {}

  static List<Action> order(List<Action> written) {
    if (written.size() == 1 && LAST.contains(written.get(0).getClass())) {
      return written;
    }
    List<Action> ordered = new ArrayList<>(written.size());
    for (Class<? extends Action> kind : FIRST) {
      addLast(kind, written, ordered);
    }
    for (Action action : written) {
      if (action instanceof Action.Foreign && !isNote(action)) {
        return List.of(action);
      }
      if (action instanceof Action.SetField
          || action instanceof Action.Load
          || action instanceof Action.Move) {
        ordered.add(action);
      }
    }
    for (Class<? extends Action> kind : LAST) {
      if (addLast(kind, written, ordered)) {
        return ordered;
      }
    }
    return List.of();
  }

  /** Returns whether this is Open vSwitch's {@code note}, a comment that does nothing. */
  static boolean isNote(Action action) {
    return action instanceof Action.Foreign foreign
        && foreign.bytes().length() >= 10
        && foreign.bytes().u16(0) == EXPERIMENTER
        && foreign.bytes().i32(4) == NICIRA
        && foreign.bytes().u16(8) == NOTE;
  }

  private static boolean addLast(
      Class<? extends Action> kind, List<Action> written, List<Action> ordered) {
    for (int i = written.size() - 1; i >= 0; i--) {
      if (written.get(i).getClass() == kind) {
        return ordered.add(written.get(i));
      }
    }
    return false;
  }
}
