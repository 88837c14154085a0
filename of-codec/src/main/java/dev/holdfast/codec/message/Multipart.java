package dev.holdfast.codec.message;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.GroupWire;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/** Multipart requests, and the parts in which their replies come. */
public final class Multipart {
  public static final int DESCRIPTION = 0;
  public static final int FLOW = 1;
  public static final int PORT_STATS = 4;
  public static final int GROUP_DESCRIPTION = 7;
  public static final int PORT_DESCRIPTION = 13;

  /** The length of the kind, flags and padding with which every part's body begins. */
  public static final int PREFIX_LENGTH = 8;

  private Multipart() {}

  /** Builds a request of a kind that has no body. */
  public static Frame request(int kind) {
    return request(kind, out -> {});
  }

  private static Frame request(int kind, Consumer<ByteBuf> body) {
    return new Frame(
        Message.OF_13,
        MessageType.MULTIPART_REQUEST,
        0,
        Bytes.build(out -> body.accept(out.writeShort(kind).writeZero(6))));
  }

  /** Asks for the rules of a table, or of {@link FlowMod#ALL_TABLES}, with such a cookie. */
  public static Frame flows(int table, long cookie, long cookieMask) {
    return request(
        FLOW,
        out -> {
          out.writeByte(table).writeZero(3).writeInt(Ports.ANY).writeInt(Group.ANY).writeZero(4);
          MatchWire.write(out.writeLong(cookie).writeLong(cookieMask), Match.ANY);
        });
  }

  /** Asks for the counters of every port. */
  public static Frame portStats() {
    return request(PORT_STATS, out -> out.writeInt(Ports.ANY).writeZero(4));
  }

  /** Returns whether the frame is a part of a reply that more parts follow. */
  public static boolean hasMore(Frame frame) {
    return frame.type() == MessageType.MULTIPART_REPLY
        && frame.body().length() >= 4
        && (frame.body().u16(2) & 1) != 0;
  }

  /** Reads the groups in one part of a reply to a {@link #GROUP_DESCRIPTION} request. */
  public static List<Group> groups(Frame part) {
    return entries(part, GroupWire::read);
  }

  /** Reads a part's entries; the reader gets each from just behind its leading length. */
  static <T> List<T> entries(Frame part, Function<ByteBuf, T> reader) {
    return part.decode(
        in ->
            Elements.readAll(
                in.skipBytes(PREFIX_LENGTH), 0, entry -> reader.apply(entry.skipBytes(2))));
  }
}
