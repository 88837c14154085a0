package dev.holdfast.codec.translation;

import static java.util.Objects.requireNonNull;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import dev.holdfast.codec.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * OpenFlow 1.0's actions. They adapt to the packet, as those of 1.3 do not: setting a VLAN id adds
 * a tag if there is none, and one action sets the port of TCP or UDP. So reading them needs the
 * match, and an instance follows the tag through one list.
 */
final class Actions10 {
  private static final int OUTPUT = 0;
  private static final int SET_VLAN_ID = 1;
  private static final int SET_VLAN_PRIORITY = 2;
  private static final int STRIP_VLAN = 3;
  private static final int SET_ETH_SRC = 4;
  private static final int SET_ETH_DST = 5;
  private static final int SET_IP_SRC = 6;
  private static final int SET_IP_DST = 7;
  private static final int SET_TOS = 8;
  private static final int SET_SOURCE_PORT = 9;
  private static final int SET_DESTINATION_PORT = 10;
  private static final int ENQUEUE = 11;
  private static final int VENDOR = 0xffff;

  /** Open vSwitch's load into the VLAN TCI, up to its value; it works with and without a tag. */
  private static final Map<Integer, Bytes> LOAD_TCI =
      Map.of(
          SET_VLAN_ID, Bytes.fromHex("ffff0018000023200007000c00000802"),
          SET_VLAN_PRIORITY, Bytes.fromHex("ffff0018000023200007030300000802"),
          STRIP_VLAN, Bytes.fromHex("ffff0018000023200007000f00000802"));

  private enum Tag {
    PRESENT,
    ABSENT,
    UNKNOWN
  }

  private final Match match;
  private final List<Action> actions = new ArrayList<>();
  private Tag tag;

  private Actions10(Match match) {
    this.match = match;
    tag =
        match.term(Field.VLAN_VID) == null
            ? Tag.UNKNOWN
            : match.requires(Field.VLAN_VID, 0) ? Tag.ABSENT : Tag.PRESENT;
  }

  /** Returns the 1.3 actions that do the same to packets within the match. */
  static List<Action> read(Bytes list, Match match) {
    Actions10 reader = new Actions10(match);
    try {
      Elements.readAll(list.reader(), 2, element -> element).forEach(reader::add);
    } catch (MalformedMessageException | IndexOutOfBoundsException e) {
      throw new Refusal(Refusal.Code.BAD_ACTION_LENGTH, "an action has the wrong length");
    }
    return reader.actions;
  }

  private void add(ByteBuf in) {
    int type = in.readUnsignedShort();
    in.skipBytes(2);
    switch (type) {
      case OUTPUT -> actions.add(new Action.Output(Version10.readPort(in), in.readUnsignedShort()));
      case SET_VLAN_ID -> {
        int id = checked(in.readUnsignedShort(), 0xfff);
        setTag(type, Action.setVlan(id), Field.VLAN_PRESENT | id);
      }
      case SET_VLAN_PRIORITY -> {
        int priority = checked(in.readUnsignedByte(), 7);
        setTag(type, Action.set(Field.VLAN_PCP, priority), priority << 1 | 1);
      }
      case STRIP_VLAN -> {
        actions.add(tag == Tag.PRESENT ? Action.popVlan() : loadTci(type, 0));
        tag = Tag.ABSENT;
      }
      case SET_ETH_SRC -> actions.add(Action.set(Field.ETH_SRC, Match10.readMac(in)));
      case SET_ETH_DST -> actions.add(Action.set(Field.ETH_DST, Match10.readMac(in)));
      case SET_IP_SRC -> setIp(Field.IPV4_SRC, in.readUnsignedInt());
      case SET_IP_DST -> setIp(Field.IPV4_DST, in.readUnsignedInt());
      case SET_TOS -> setIp(Field.IP_DSCP, checked(in.readUnsignedByte(), 0xfc) >> 2);
      case SET_SOURCE_PORT -> setTransport(0, in.readUnsignedShort());
      case SET_DESTINATION_PORT -> setTransport(1, in.readUnsignedShort());
      case ENQUEUE -> {
        Action output = Action.output(Version10.readPort(in));
        Action queue = new Action.SetQueue(in.skipBytes(6).readInt());
        actions.addAll(List.of(queue, output, new Action.SetQueue(0)));
      }
      case VENDOR ->
          throw new Refusal(
              Refusal.Code.BAD_ACTION_EXPERIMENTER, "a vendor's 1.0 action is not translated");
      default -> throw new Refusal(Refusal.Code.BAD_ACTION_TYPE, "1.0 has no action " + type);
    }
  }

  private static int checked(int value, int allowedBits) {
    if ((value & ~allowedBits) != 0) {
      throw new Refusal(Refusal.Code.BAD_ARGUMENT, value + " does not fit the field that is set");
    }
    return value;
  }

  private void setTag(int type, Action standard, int tciBits) {
    if (tag == Tag.ABSENT) {
      actions.add(Action.pushVlan());
    }
    actions.add(tag == Tag.UNKNOWN ? loadTci(type, tciBits) : standard);
    // The switch checks later actions against the match, and does not learn from a load.
    tag = tag == Tag.UNKNOWN ? tag : Tag.PRESENT;
  }

  private static Action loadTci(int type, int value) {
    Bytes head = requireNonNull(LOAD_TCI.get(type));
    return new Action.Foreign(Bytes.build(out -> out.writeBytes(head.toArray()).writeLong(value)));
  }

  private void setIp(Field field, long value) {
    if (isIpv4()) {
      actions.add(Action.set(field, value));
    }
  }

  private void setTransport(int side, int port) {
    if (isIpv4()) {
      demand(Field.IP_PROTO);
      List<Field> fields = Match10.transportFields(match);
      if (!fields.isEmpty() && fields.get(side).width() == 16) {
        actions.add(Action.set(fields.get(side), port));
      }
    }
  }

  /** An action on a header that the packets are known to lack does nothing, and is left out. */
  private boolean isIpv4() {
    demand(Field.ETH_TYPE);
    return match.requires(Field.ETH_TYPE, EtherType.IPV4);
  }

  private void demand(Field field) {
    if (match.term(field) == null) {
      throw new Refusal(
          Refusal.Code.MATCH_INCONSISTENT,
          "OpenFlow 1.3 can set this field only if the match gives " + field.ovsName());
    }
  }

  /** Writes what {@link #read} made. Actions that 1.0 lacks are left out. */
  static void write(ByteBuf out, List<Action> actions) {
    for (int i = 0; i < actions.size(); i++) {
      Action action = actions.get(i);
      int start = out.writerIndex();
      if (action instanceof Action.SetQueue queue
          && i + 2 < actions.size()
          && actions.get(i + 1) instanceof Action.Output output) {
        begin(out, ENQUEUE).writeShort(output.port()).writeZero(6).writeInt(queue.queue());
        i += 2;
      } else if (action instanceof Action.Output output) {
        begin(out, OUTPUT).writeShort(output.port()).writeShort(output.maxLength());
      } else if (action instanceof Action.PopVlan) {
        begin(out, STRIP_VLAN);
      } else if (action instanceof Action.SetField set) {
        write(out, set.field(), (int) set.value().low(), set.value());
      } else if (action instanceof Action.Foreign foreign) {
        writeTciLoad(out, foreign.bytes());
      }
      if (out.writerIndex() > start) {
        Elements.finish(out, start, 2);
      }
    }
  }

  private static void write(ByteBuf out, Field field, int value, Bits whole) {
    switch (field) {
      case VLAN_VID -> begin(out, SET_VLAN_ID).writeShort(value & 0xfff);
      case VLAN_PCP -> begin(out, SET_VLAN_PRIORITY).writeByte(value);
      case ETH_SRC -> whole.writeTo(begin(out, SET_ETH_SRC), 6);
      case ETH_DST -> whole.writeTo(begin(out, SET_ETH_DST), 6);
      case IPV4_SRC -> begin(out, SET_IP_SRC).writeInt(value);
      case IPV4_DST -> begin(out, SET_IP_DST).writeInt(value);
      case IP_DSCP -> begin(out, SET_TOS).writeByte(value << 2);
      case TCP_SRC, UDP_SRC, SCTP_SRC -> begin(out, SET_SOURCE_PORT).writeShort(value);
      case TCP_DST, UDP_DST, SCTP_DST -> begin(out, SET_DESTINATION_PORT).writeShort(value);
      default -> {}
    }
  }

  private static void writeTciLoad(ByteBuf out, Bytes action) {
    if (action.length() != 24) {
      return;
    }
    Bytes head = action.slice(0, 16);
    int value = action.u16(22);
    if (head.equals(LOAD_TCI.get(SET_VLAN_ID))) {
      begin(out, SET_VLAN_ID).writeShort(value & 0xfff);
    } else if (head.equals(LOAD_TCI.get(SET_VLAN_PRIORITY))) {
      begin(out, SET_VLAN_PRIORITY).writeByte(value >> 1);
    } else if (head.equals(LOAD_TCI.get(STRIP_VLAN))) {
      begin(out, STRIP_VLAN);
    }
  }

  private static ByteBuf begin(ByteBuf out, int type) {
    return out.writeShort(type).writeShort(0);
  }
}
