package dev.holdfast.codec.message;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.wire.Bytes;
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
