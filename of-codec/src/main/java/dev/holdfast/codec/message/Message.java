package dev.holdfast.codec.message;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;

/** An OpenFlow message that can be sent. The sender chooses the transaction id. */
public interface Message {
  /** The version number of OpenFlow 1.3. */
  int OF_13 = 4;

  int HEADER_LENGTH = 8;
  int MAX_LENGTH = 0xffff;

  default int version() {
    return OF_13;
  }

  /** Returns the message's {@link MessageType}. */
  int type();

  /** Writes what follows the header. */
  void writeBody(ByteBuf out);

  /**
   * Writes the whole message.
   *
   * @throws IllegalArgumentException if it cannot be encoded; nothing is then written
   */
  default void writeTo(ByteBuf out, int xid) {
    int start = out.writerIndex();
    try {
      writeBody(out.writeInt(version() << 24 | type() << 16).writeInt(xid));
      int length = out.writerIndex() - start;
      checkArgument(length <= MAX_LENGTH, "a message of %s bytes is too long for OpenFlow", length);
      out.setShort(start + 2, length);
    } catch (RuntimeException e) {
      out.writerIndex(start);
      throw e;
    }
  }

  default Frame toFrame(int xid) {
    return new Frame(version(), type(), xid, Bytes.build(this::writeBody));
  }
}
