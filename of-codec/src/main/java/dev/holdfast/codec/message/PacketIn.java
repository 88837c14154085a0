package dev.holdfast.codec.message;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import dev.holdfast.codec.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;

/**
 * A packet that a switch sent to the controller.
 *
 * @param cookie of the rule that sent it, or -1 if a group or a packet-out did
 * @param context the pipeline fields, such as the ingress port and metadata
 */
public record PacketIn(
    int bufferId, int totalLength, int reason, int table, long cookie, Match context, Bytes data)
    implements Message {
  /** The reason given for a packet that a table-miss rule sent. */
  public static final int NO_MATCH = 0;

  /** The reason given for a packet that any other rule sent. */
  public static final int ACTION = 1;

  private static final int TABLE_AT = 7;
  private static final int MATCH_AT = 16;
  private static final int IN_PORT_ENTRY = Field.IN_PORT.header(false);

  /** Returns the table that sent a packet-in, without decoding it; -1 if it is cut short. */
  public static int tableOf(Frame frame) {
    return frame.body().length() > TABLE_AT ? frame.body().u8(TABLE_AT) : -1;
  }

  /** Returns {@link #inPort} without decoding the rest. */
  public static int inPortOf(Frame frame) {
    Bytes body = frame.body();
    int end = matchEnd(body);
    for (int at = MATCH_AT + 4; at + 8 <= end; at += 4 + body.u8(at + 3)) {
      if (body.i32(at) == IN_PORT_ENTRY) {
        return body.i32(at + 4);
      }
    }
    return 0;
  }

  /** Returns {@link #data} without decoding the rest. */
  public static Bytes dataOf(Frame frame) {
    Bytes body = frame.body();
    return body.slice(dataStart(matchEnd(body)), body.length());
  }

  private static int matchEnd(Bytes body) {
    int length = body.length() < MATCH_AT + 4 ? 0 : body.u16(MATCH_AT + 2);
    if (length < 4 || dataStart(MATCH_AT + length) > body.length()) {
      throw new MalformedMessageException("a packet-in is cut short, or its match has no length");
    }
    return MATCH_AT + length;
  }

  private static int dataStart(int matchEnd) {
    return matchEnd + Elements.padding(matchEnd) + 2;
  }

  public static PacketIn decode(Frame frame) {
    return frame.decode(
        in ->
            new PacketIn(
                in.readInt(),
                in.readUnsignedShort(),
                in.readUnsignedByte(),
                in.readUnsignedByte(),
                in.readLong(),
                MatchWire.read(in),
                Bytes.read(in.skipBytes(2), in.readableBytes())));
  }

  /** Returns the port by which the packet came, or 0 if the switch did not say. */
  public int inPort() {
    return (int) context.exact(Field.IN_PORT).orElse(0);
  }

  @Override
  public int type() {
    return MessageType.PACKET_IN;
  }

  @Override
  public void writeBody(ByteBuf out) {
    out.writeInt(bufferId)
        .writeShort(totalLength)
        .writeByte(reason)
        .writeByte(table)
        .writeLong(cookie);
    MatchWire.write(out, context);
    data.writeTo(out.writeZero(2));
  }
}
