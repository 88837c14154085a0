package dev.holdfast.apps.fortify;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;

/** Tunnels in 802.1Q, which is blind to the payload and fits a Linux link of the hosts' MTU. */
record VlanTagging(Layout layout) implements Tagging {
  /**
   * Our tags have this priority, which 802.1D left spare. Users can therefore have every VLAN id,
   * ours too, at any other priority.
   */
  static final int PCP = 2;

  private static final int VID_BITS = 0x1fff;

  @Override
  public String name() {
    return "an 802.1Q tag";
  }

  @Override
  public int tagCount() {
    return layout.pipeline().tagCount();
  }

  @Override
  public List<Rule> fixedRules() {
    List<Rule> rules = guards();
    rules.add(
        Rule.of(layout.wrapTable(), PRIORITY, Match.ANY)
            .apply(
                Action.pushVlan(),
                Action.set(Field.VLAN_PCP, PCP),
                new Action.Resubmit(layout.detourTable())));
    // Open vSwitch parses one tag, so under ours it has seen neither a user's tag nor what follows.
    // Popping an MPLS label is the one standard action after which it parses a packet again.
    for (int type : List.of(EtherType.VLAN, EtherType.SERVICE_VLAN)) {
      rules.add(
          Rule.of(layout.unwrapTable(), PRIORITY, Match.ANY.ethType(type))
              .apply(new Action.PushMpls(EtherType.MPLS), new Action.PopMpls(type)));
    }
    return rules;
  }

  /** Covers our VLAN ids with as few masks as there can be. */
  private List<Rule> guards() {
    List<Rule> guards = new ArrayList<>();
    int end = layout.pipeline().firstTag() + tagCount();
    int id = layout.pipeline().firstTag();
    while (id < end) {
      int size = Math.min(Integer.lowestOneBit(id), Integer.highestOneBit(end - id));
      Match block = Match.ANY.with(Field.VLAN_VID, Field.VLAN_PRESENT | id, VID_BITS & -size);
      guards.add(Rule.of(layout.entryTable(), GUARD_PRIORITY, block.with(Field.VLAN_PCP, PCP)));
      id += size;
    }
    return guards;
  }

  @Override
  public Match tagged(Match match, int tag) {
    return match.vlan(layout.pipeline().tag(tag)).with(Field.VLAN_PCP, PCP);
  }

  @Override
  public Match wrapped(Match match) {
    return match.with(Field.VLAN_VID, Field.VLAN_PRESENT, Field.VLAN_PRESENT);
  }

  @Override
  public Action setTag(int tag) {
    return Action.setVlan(layout.pipeline().tag(tag));
  }

  @Override
  public OptionalInt tagSetBy(Action action) {
    return Tagging.offsetSetBy(
        action, Field.VLAN_VID, Field.VLAN_PRESENT | layout.pipeline().firstTag(), tagCount());
  }

  @Override
  public List<Action> unwrap() {
    return List.of(Action.popVlan(), new Action.Resubmit(layout.unwrapTable()));
  }

  @Override
  public void writeHeaders(ByteBuf out, boolean withUserVlan, int etherType) {
    out.writeShort(EtherType.VLAN).writeShort(PCP << 13 | layout.pipeline().firstTag());
    if (withUserVlan) {
      out.writeShort(EtherType.VLAN).writeShort(1);
    }
    out.writeShort(etherType);
  }
}
