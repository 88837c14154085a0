package dev.holdfast.codec.message;

import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Takes multipart messages apart into raw entries, and packs entries into replies again. */
public final class Parts {
  public static final int AGGREGATE = 2;
  public static final int TABLE_STATS = 3;
  public static final int QUEUE_STATS = 5;
  public static final int GROUP_STATS = 6;
  public static final int GROUP_FEATURES = 8;
  public static final int METER_STATS = 9;
  public static final int METER_CONFIG = 10;
  public static final int METER_FEATURES = 11;
  public static final int TABLE_FEATURES = 12;

  private static final int ROOM =
      Message.MAX_LENGTH - Message.HEADER_LENGTH - Multipart.PREFIX_LENGTH;

  private Parts() {}

  /** Returns what a multipart request or reply is about, such as {@link Multipart#FLOW}. */
  public static int kind(Frame frame) {
    return frame.decode(ByteBuf::readUnsignedShort);
  }

  public static Frame request(int kind, Consumer<ByteBuf> body) {
    return new Frame(
        Message.OF_13,
        MessageType.MULTIPART_REQUEST,
        0,
        Bytes.build(out -> body.accept(out.writeShort(kind).writeZero(6))));
  }

  /** Cuts a part into entries that all have this length. */
  public static List<Bytes> fixed(Frame part, int length) {
    return part.decode(
        in -> {
          List<Bytes> entries = new ArrayList<>();
          in.skipBytes(Multipart.PREFIX_LENGTH);
          while (in.isReadable()) {
            entries.add(Bytes.read(in, length));
          }
          return entries;
        });
  }

  /** Cuts a part into entries that give their own length at this offset. */
  public static List<Bytes> sized(Frame part, int lengthOffset) {
    return part.decode(
        in ->
            Elements.readAll(
                in.skipBytes(Multipart.PREFIX_LENGTH),
                lengthOffset,
                entry -> Bytes.read(entry, entry.readableBytes())));
  }

  /**
   * Packs entries into as many parts as they need.
   *
   * @param more whether the reply goes on after these, in which case no entries make no part
   */
  public static List<Frame> reply(int kind, List<Bytes> entries, boolean more) {
    List<Frame> parts = new ArrayList<>();
    int start = 0;
    int length = 0;
    for (int i = 0; i < entries.size(); i++) {
      if (length + entries.get(i).length() > ROOM && i > start) {
        parts.add(part(kind, entries.subList(start, i), true));
        start = i;
        length = 0;
      }
      length += entries.get(i).length();
    }
    if (!more || !entries.isEmpty()) {
      parts.add(part(kind, entries.subList(start, entries.size()), more));
    }
    return parts;
  }

  private static Frame part(int kind, List<Bytes> entries, boolean more) {
    return new Frame(
        Message.OF_13,
        MessageType.MULTIPART_REPLY,
        0,
        Bytes.build(
            out -> {
              out.writeShort(kind).writeShort(more ? 1 : 0).writeZero(4);
              entries.forEach(entry -> entry.writeTo(out));
            }));
  }
}
