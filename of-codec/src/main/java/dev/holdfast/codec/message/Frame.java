package dev.holdfast.codec.message;

import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;
import java.util.function.Function;

/** Any OpenFlow message with only its header read. It can be relayed without being understood. */
public record Frame(int version, int type, int xid, Bytes body) implements Message {
  /** Returns an OpenFlow 1.3 message that is all header, such as a barrier request. */
  public static Frame empty(int type) {
    return new Frame(OF_13, type, 0, Bytes.EMPTY);
  }

  /** Consumes one whole message, which must be there. */
  public static Frame read(ByteBuf in) {
    long header = in.readLong();
    int length = (int) (header >>> 32) & 0xffff;
    return new Frame(
        (int) (header >>> 56),
        (int) (header >>> 48) & 0xff,
        (int) header,
        Bytes.read(in, length - HEADER_LENGTH));
  }

  /**
   * Runs a reader over the body.
   *
   * @throws MalformedMessageException if the reader runs off the end or meets an impossible value
   */
  public <T> T decode(Function<ByteBuf, T> reader) {
    try {
      return reader.apply(body.reader());
    } catch (IndexOutOfBoundsException e) {
      throw new MalformedMessageException("a message of type " + type + " is cut short", e);
    } catch (IllegalArgumentException e) {
      throw new MalformedMessageException("a message of type " + type + ": " + e.getMessage(), e);
    }
  }

  @Override
  public void writeBody(ByteBuf out) {
    body.writeTo(out);
  }
}
