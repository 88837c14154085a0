package dev.holdfast.codec.rule;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import dev.holdfast.codec.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Actions as OpenFlow 1.3 sends them. Whatever has no record of its own is kept as it came. */
public final class ActionWire {
  private static final int OUTPUT = 0;
  private static final int PUSH_VLAN = 17;
  private static final int POP_VLAN = 18;
  private static final int PUSH_MPLS = 19;
  private static final int POP_MPLS = 20;
  private static final int SET_QUEUE = 21;
  private static final int GROUP = 22;
  private static final int DEC_NW_TTL = 24;
  private static final int SET_FIELD = 25;
  static final int EXPERIMENTER = 0xffff;

  /** OpenFlow forbids setting its ingress port field. Open vSwitch allows its own, of 16 bits. */
  private static final int NXM_IN_PORT = 0x00000002;

  private static final int FIRST_RESERVED_PORT = 0xff00;

  private ActionWire() {}

  public static void write(ByteBuf out, List<Action> actions) {
    for (Action action : actions) {
      if (action instanceof Action.Output output) {
        // Every packet-out has one, so it is written whole: type 0, length 16.
        out.writeInt(16).writeInt(output.port()).writeLong((long) output.maxLength() << 48);
      } else {
        int start = out.writerIndex();
        write(out, action);
        Elements.finish(out, start, 2);
      }
    }
  }

  private static void write(ByteBuf out, Action action) {
    if (action instanceof Action.ToGroup group) {
      begin(out, GROUP).writeInt(group.id());
    } else if (action instanceof Action.SetField set && set.field() == Field.IN_PORT) {
      begin(out, SET_FIELD).writeInt(NXM_IN_PORT).writeShort((int) set.value().low());
    } else if (action instanceof Action.SetField set) {
      set.value()
          .writeTo(begin(out, SET_FIELD).writeInt(set.field().header(false)), set.field().length());
    } else if (action instanceof Action.PushVlan push) {
      begin(out, PUSH_VLAN).writeShort(push.etherType());
    } else if (action instanceof Action.PopVlan) {
      begin(out, POP_VLAN);
    } else if (action instanceof Action.PushMpls push) {
      begin(out, PUSH_MPLS).writeShort(push.etherType());
    } else if (action instanceof Action.PopMpls pop) {
      begin(out, POP_MPLS).writeShort(pop.etherType());
    } else if (action instanceof Action.SetQueue set) {
      begin(out, SET_QUEUE).writeInt(set.queue());
    } else if (action instanceof Action.DecrementTtl) {
      begin(out, DEC_NW_TTL);
    } else if (action instanceof Action.Foreign foreign) {
      foreign.bytes().writeTo(out);
    } else {
      NiciraWire.write(begin(out, EXPERIMENTER), action);
    }
  }

  private static ByteBuf begin(ByteBuf out, int type) {
    return out.writeShort(type).writeShort(0);
  }

  /** Reads actions to the end of the buffer. */
  public static List<Action> read(ByteBuf in) {
    return Elements.readAll(in, 2, ActionWire::readOne);
  }

  private static Action readOne(ByteBuf in) {
    if (Elements.padding(in.readableBytes()) != 0) {
      throw new MalformedMessageException("an action of length " + in.readableBytes());
    }
    int type = in.readUnsignedShort();
    in.skipBytes(2);
    Action known =
        switch (type) {
          case OUTPUT -> new Action.Output(in.readInt(), in.readUnsignedShort());
          case GROUP -> new Action.ToGroup(in.readInt());
          case SET_FIELD -> setField(Bytes.read(in, in.readableBytes()));
          case PUSH_VLAN -> new Action.PushVlan(in.readUnsignedShort());
          case POP_VLAN -> new Action.PopVlan();
          case PUSH_MPLS -> new Action.PushMpls(in.readUnsignedShort());
          case POP_MPLS -> new Action.PopMpls(in.readUnsignedShort());
          case SET_QUEUE -> new Action.SetQueue(in.readInt());
          case DEC_NW_TTL -> new Action.DecrementTtl();
          case EXPERIMENTER -> NiciraWire.read(in);
          default -> null;
        };
    return known != null
        ? known
        : new Action.Foreign(Bytes.read(in.readerIndex(0), in.readableBytes()));
  }

  private static @Nullable Action setField(Bytes entry) {
    if (entry.length() >= 6 && entry.i32(0) == NXM_IN_PORT) {
      int port = entry.u16(4);
      return Action.set(Field.IN_PORT, port < FIRST_RESERVED_PORT ? port : port | 0xffff0000L);
    }
    Term term = MatchWire.readTerm(entry);
    // The standard ingress port must not come out again as Open vSwitch's own.
    return term != null && term.isExact() && term.field() != Field.IN_PORT
        ? new Action.SetField(term.field(), term.value())
        : null;
  }
}
