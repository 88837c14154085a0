package dev.holdfast.codec.message;

import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import io.netty.buffer.ByteBuf;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The first message on a connection.
 *
 * @param versions a bit for each version that the sender speaks; 0 if it sent no such list
 */
public record Hello(int version, int versions) implements Message {
  private static final int VERSION_BITMAP = 1;

  /** Offers OpenFlow 1.3 alone. */
  public static final Hello ONLY_13 = new Hello(OF_13, 1 << OF_13);

  /** Reads a hello. Its elements are optional, so a broken one ends the list and is no error. */
  public static Hello decode(Frame frame) {
    Bytes body = frame.body();
    int at = 0;
    while (at + 8 <= body.length() && body.u16(at + 2) >= 4) {
      int length = body.u16(at + 2);
      if (body.u16(at) == VERSION_BITMAP && length >= 8) {
        return new Hello(frame.version(), body.i32(at + 4));
      }
      at += length + Elements.padding(length);
    }
    return new Hello(frame.version(), 0);
  }

  /** Returns whether negotiation with this sender can end at the version. */
  public boolean allows(int candidate) {
    return versions == 0 ? version >= candidate : (versions >>> candidate & 1) != 0;
  }

  /** Names the sender's versions for a person, such as "1.0, 1.4". */
  public String describeVersions() {
    int all = versions == 0 ? 1 << version : versions;
    return IntStream.range(1, 32)
        .filter(v -> (all >>> v & 1) != 0)
        .mapToObj(v -> "1." + (v - 1))
        .collect(Collectors.joining(", "));
  }

  @Override
  public int type() {
    return MessageType.HELLO;
  }

  @Override
  public void writeBody(ByteBuf out) {
    if (versions != 0) {
      out.writeShort(VERSION_BITMAP).writeShort(8).writeInt(versions);
    }
  }
}
