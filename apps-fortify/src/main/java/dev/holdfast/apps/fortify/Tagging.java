package dev.holdfast.apps.fortify;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.OptionalInt;

/** How a packet in a tunnel is marked. Tags count from 0. */
interface Tagging {
  /** Below every tunnel's rule: drops what bears one of our tags and is in no tunnel. */
  int GUARD_PRIORITY = 10;

  int PRIORITY = 100;

  static Tagging of(FortifySettings.Encapsulation kind, Layout layout) {
    return switch (kind) {
      case VLAN -> new VlanTagging(layout);
      case MPLS -> new MplsTagging(layout);
    };
  }

  /** Names the tag for a person. */
  String name();

  int tagCount();

  /** Returns the rules that every switch needs: the guard, and the wrap and unwrap tables. */
  List<Rule> fixedRules();

  /** Narrows a match to packets with the tag. */
  Match tagged(Match match, int tag);

  /** Narrows a match to packets that the wrap table has given a blank tag. */
  Match wrapped(Match match);

  Action setTag(int tag);

  /** Undoes {@link #setTag}, or gives nothing if the action is another. */
  OptionalInt tagSetBy(Action action);

  /** Returns the actions that leave a packet as it was before it was wrapped. */
  List<Action> unwrap();

  /** Writes the headers of a tunnelled frame that follow its addresses. */
  void writeHeaders(ByteBuf out, boolean withUserVlan, int etherType);

  /** Reads a tag from an action that sets the field to {@code first} plus the tag. */
  static OptionalInt offsetSetBy(Action action, Field field, long first, int count) {
    if (action instanceof Action.SetField set && set.field() == field) {
      long tag = set.value().low() - first;
      return tag >= 0 && tag < count ? OptionalInt.of((int) tag) : OptionalInt.empty();
    }
    return OptionalInt.empty();
  }
}
