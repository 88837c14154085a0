package dev.holdfast.apps.fortify;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;

/**
 * Tunnels in MPLS, as in the paper. Popping a label must name what it wrapped, so the label's three
 * traffic-class bits say which of eight Ethernet types that is.
 */
record MplsTagging(Layout layout) implements Tagging {
  /** Ours are the labels whose top four bits are set. */
  private static final int PREFIX = 0xf;

  private static final int TAG_BITS = 16;
  private static final int FIRST_LABEL = PREFIX << TAG_BITS;
  private static final int MULTICAST_MPLS = 0x8848;
  private static final int BROADCAST_DISCOVERY = 0x8942;
  private static final int PPPOE_SESSION = 0x8864;
  private static final List<Integer> PAYLOADS =
      List.of(
          EtherType.IPV4,
          EtherType.IPV6,
          EtherType.ARP,
          EtherType.LLDP,
          EtherType.MPLS,
          MULTICAST_MPLS,
          BROADCAST_DISCOVERY,
          PPPOE_SESSION);
  private static final Match LABELLED = Match.ANY.ethType(EtherType.MPLS);

  @Override
  public String name() {
    return "an MPLS label";
  }

  @Override
  public int tagCount() {
    return 1 << TAG_BITS;
  }

  @Override
  public List<Rule> fixedRules() {
    List<Rule> rules = new ArrayList<>(guards());
    for (int index = 0; index < PAYLOADS.size(); index++) {
      int type = PAYLOADS.get(index);
      rules.add(
          Rule.of(layout.wrapTable(), PRIORITY, Match.ANY.ethType(type))
              .apply(
                  new Action.PushMpls(EtherType.MPLS),
                  Action.set(Field.MPLS_TC, index),
                  new Action.Resubmit(layout.detourTable())));
      rules.add(
          Rule.of(layout.unwrapTable(), PRIORITY, LABELLED.with(Field.MPLS_TC, index))
              .apply(new Action.PopMpls(type)));
    }
    return rules;
  }

  /** A label cannot be matched under a mask, so its prefix is copied to a register that can. */
  private List<Rule> guards() {
    Field register = Field.REG6;
    Action mark = Action.set(register, 1 << 4);
    Action copyPrefix =
        new Action.Move(new Subfield(Field.MPLS_LABEL, TAG_BITS, 4), new Subfield(register, 0, 4));
    return List.of(
        Rule.of(layout.entryTable(), GUARD_PRIORITY, LABELLED)
            .apply(mark, copyPrefix)
            .thenGoto(layout.unwrapTable()),
        Rule.of(layout.unwrapTable(), PRIORITY + 2, Match.ANY.with(register, 1 << 4 | PREFIX)),
        Rule.of(layout.unwrapTable(), PRIORITY + 1, Match.ANY.with(register, 1 << 4, 1 << 4))
            .apply(Action.set(register, 0))
            .thenGoto(layout.pipeline().nextTable()));
  }

  @Override
  public Match tagged(Match match, int tag) {
    return wrapped(match).with(Field.MPLS_LABEL, FIRST_LABEL + tag);
  }

  @Override
  public Match wrapped(Match match) {
    return match.ethType(EtherType.MPLS);
  }

  @Override
  public Action setTag(int tag) {
    return Action.set(Field.MPLS_LABEL, FIRST_LABEL + tag);
  }

  @Override
  public OptionalInt tagSetBy(Action action) {
    return Tagging.offsetSetBy(action, Field.MPLS_LABEL, FIRST_LABEL, tagCount());
  }

  @Override
  public List<Action> unwrap() {
    // On the switch where the detour began, the register may still hold an app's value.
    return List.of(Action.set(Field.REG6, 0), new Action.Resubmit(layout.unwrapTable()));
  }

  @Override
  public void writeHeaders(ByteBuf out, boolean withUserVlan, int etherType) {
    if (withUserVlan) {
      out.writeShort(EtherType.VLAN).writeShort(1);
    }
    int bottomOfStackWithTtl = 0x140;
    out.writeShort(EtherType.MPLS).writeInt(FIRST_LABEL << 12 | bottomOfStackWithTtl);
  }
}
