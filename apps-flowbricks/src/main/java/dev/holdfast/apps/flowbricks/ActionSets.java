package dev.holdfast.apps.flowbricks;

import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.ActionWire;
import dev.holdfast.codec.wire.Bytes;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Action sets, which FlowBricks carries out itself, since a switch does so only at the very end.
 */
final class ActionSets {
  private static final int SET_FIELD = 25;

  private ActionSets() {}

  /** Returns a list of actions that does what the set would: the last of each kind, in order. */
  static List<Action> inOrder(List<Action> written) {
    Map<Object, Action> byKind = new LinkedHashMap<>();
    written.forEach(action -> byKind.put(kind(action), action));
    if (byKind.containsKey(Action.ToGroup.class)) {
      byKind.remove(Action.Output.class);
    }
    return byKind.values().stream().sorted(Comparator.comparingInt(ActionSets::rank)).toList();
  }

  private static Object kind(Action action) {
    if (action instanceof Action.SetField set) {
      return set.field();
    }
    if (action instanceof Action.Foreign foreign) {
      Bytes bytes = foreign.bytes();
      return bytes.u16(0) == SET_FIELD && bytes.length() >= 8 ? bytes.slice(0, 8) : bytes.u16(0);
    }
    return action.getClass();
  }

  /** The specification's order, by the action's type number. */
  private static int rank(Action action) {
    return switch (Bytes.build(out -> ActionWire.write(out, List.of(action))).u16(0)) {
      case 12 -> 0; // copy TTL inwards
      case 18, 20, 27 -> 1; // pop
      case 19 -> 2; // push MPLS
      case 26 -> 3; // push PBB
      case 17 -> 4; // push VLAN
      case 11 -> 5; // copy TTL outwards
      case 16, 24 -> 6; // decrement TTL
      case 0, 22 -> 8; // output, group
      default -> 7;
    };
  }
}
