package dev.holdfast.codec.message;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Learn;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.CorruptedFrameException;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.projectfloodlight.openflow.protocol.OFFactory;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.types.EthType;
import org.projectfloodlight.openflow.types.IPv4AddressWithMask;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.TableId;
import org.projectfloodlight.openflow.types.U64;

class MessagesTest {
  private static final Rule RULE =
      Rule.of(3, 10, Match.parse("ip,nw_dst=10.0.1.0/24")).apply(Action.output(2)).thenGoto(4);

  @Test
  void encodesAFlowModAsLoxiDoes() {
    OFFactory loxi = Loxi.OF_13;
    OFMessage expected =
        loxi.buildFlowAdd()
            .setXid(7)
            .setCookie(U64.of(9))
            .setTableId(TableId.of(3))
            .setPriority(10)
            .setMatch(
                loxi.buildMatch()
                    .setExact(MatchField.ETH_TYPE, EthType.IPv4)
                    .setMasked(MatchField.IPV4_DST, IPv4AddressWithMask.of("10.0.1.0/24"))
                    .build())
            .setInstructions(
                List.of(
                    loxi.instructions()
                        .applyActions(List.of(loxi.actions().output(OFPort.of(2), 0))),
                    loxi.instructions().gotoTable(TableId.of(4))))
            .build();
    assertThat(FlowMod.add(RULE, 9, 0).toFrame(7)).isEqualTo(Loxi.encode(expected));
  }

  @Test
  void readsBackEveryKindOfAction() {
    Subfield register = new Subfield(Field.REG1, 4, 12);
    Subfield vlan = Subfield.of(Field.VLAN_VID);
    Learn learn =
        new Learn(
            9,
            5,
            1,
            2,
            77,
            Learn.DELETE_LEARNED,
            List.of(
                new Learn.MatchField(Subfield.of(Field.ETH_DST), Subfield.of(Field.ETH_SRC)),
                new Learn.MatchValue(vlan, Bits.of(5)),
                new Learn.LoadField(register, vlan),
                new Learn.LoadValue(register, Bits.of(3))));
    List<Action> actions =
        List.of(
            Action.toController(),
            Action.group(-5),
            Action.pushVlan(),
            Action.setVlan(9),
            Action.popVlan(),
            new Action.PushMpls(EtherType.MPLS),
            new Action.PopMpls(EtherType.IPV4),
            new Action.SetQueue(1),
            new Action.DecrementTtl(),
            new Action.Resubmit(8),
            new Action.Load(3, register),
            new Action.Move(vlan, register),
            learn,
            new Action.Foreign(Bytes.fromHex("ffff00100000123400010203040506ff")));
    FlowMod mod =
        FlowMod.add(
            RULE.with(
                RULE.instructions()
                    .withApply(actions)
                    .withWrite(actions)
                    .withClear()
                    .withMeter(4)
                    .withMetadata(1, 3)),
            1,
            1);
    assertThat(FlowMod.decode(mod.toFrame(0))).isEqualTo(mod);
    GroupMod group =
        new GroupMod(
            GroupMod.Command.MODIFY,
            new Group(1, Group.Type.FAST_FAILOVER, List.of(Group.Bucket.watching(3, actions))));
    assertThat(GroupMod.decode(group.toFrame(0))).isEqualTo(group);
  }

  @Test
  void refusesAZeroLengthElementInsteadOfLooping() {
    Frame good = FlowMod.add(Rule.of(0, 0, Match.ANY), 0, 0).toFrame(0);
    Frame bad = new Frame(4, good.type(), 0, Bytes.fromHex(good.body() + "0004000000000000"));
    assertThatThrownBy(() -> FlowMod.decode(bad))
        .isInstanceOf(MalformedMessageException.class)
        .hasMessageContaining("length 0");
  }

  @Test
  void carriesARepeatedInstructionWithoutObeyingIt() {
    Frame bare = FlowMod.add(Rule.of(0, 0, Match.ANY), 0, 0).toFrame(0);
    String applyNothing = "0004000800000000";
    String applyOutput = "0004001800000000" + "0000001000000001ffff000000000000";
    Frame doubled =
        new Frame(4, bare.type(), 0, Bytes.fromHex(bare.body() + applyNothing + applyOutput));

    FlowMod read = FlowMod.decode(doubled);

    assertThat(read.rule().instructions().apply()).isEmpty();
    assertThat(read.rule().instructions().foreign()).hasSize(2);
    assertThat(read.toFrame(0)).isEqualTo(doubled);
  }

  @Test
  void writesNothingOfAMessageThatIsTooLong() {
    ByteBuf out = Unpooled.buffer();
    FlowMod huge = FlowMod.add(RULE.apply(Collections.nCopies(5000, Action.output(1))), 0, 0);
    assertThatThrownBy(() -> huge.writeTo(out, 0)).hasMessageContaining("too long");
    assertThat(out.readableBytes()).isZero();
  }

  @Test
  void negotiatesByBitmapOrElseByNumber() {
    assertThat(hello(6, "0001000800000052").allows(4)).isTrue();
    assertThat(hello(6, "0001000800000042").allows(4)).isFalse();
    assertThat(hello(6, "0001000800000042").describeVersions()).isEqualTo("1.0, 1.5");
    assertThat(hello(6, "0009000500000000" + "0001000800000040").allows(4)).isFalse();
    assertThat(hello(6, "0009000000000000").allows(4)).isTrue();
    assertThat(hello(1, "").allows(4)).isFalse();
  }

  private static Hello hello(int version, String elements) {
    return Hello.decode(new Frame(version, 0, 0, Bytes.fromHex(elements)));
  }

  @Test
  void cutsAStreamWhereverItIsSplit() {
    EmbeddedChannel channel = new EmbeddedChannel(new FrameDecoder());
    for (byte each : Bytes.fromHex("0402000a00000001abcd" + "04fe000800000002").toArray()) {
      channel.writeInbound(Unpooled.wrappedBuffer(new byte[] {each}));
    }
    assertThat(channel.inboundMessages())
        .containsExactly(
            new Frame(4, 2, 1, Bytes.fromHex("abcd")), new Frame(4, 254, 2, Bytes.EMPTY));
    assertThatThrownBy(() -> channel.writeInbound(Bytes.fromHex("0402000400000000").reader()))
        .isInstanceOf(CorruptedFrameException.class)
        .hasMessageContaining("length 4");
  }
}
