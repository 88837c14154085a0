package dev.holdfast.codec.wire;

import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** OpenFlow's length-prefixed, padded elements: actions, instructions, buckets, statistics. */
public final class Elements {
  private Elements() {}

  /**
   * Reads elements to the end of the buffer.
   *
   * @param lengthOffset where in an element its 16-bit length stands
   * @param reader gets a slice that holds one whole element
   * @throws MalformedMessageException if a length is impossible; zero would otherwise never end
   */
  public static <T> List<T> readAll(ByteBuf in, int lengthOffset, Function<ByteBuf, T> reader) {
    List<T> elements = new ArrayList<>();
    while (in.isReadable()) {
      int length =
          in.readableBytes() < 4 ? 0 : in.getUnsignedShort(in.readerIndex() + lengthOffset);
      if (length < 4 || length > in.readableBytes()) {
        throw new MalformedMessageException(
            "an element of length " + length + " where " + in.readableBytes() + " bytes remain");
      }
      elements.add(reader.apply(in.readSlice(length)));
    }
    return elements;
  }

  /** Pads the element that began at {@code start} to eight bytes and fills in its length. */
  public static void finish(ByteBuf out, int start, int lengthOffset) {
    out.writeZero(padding(out.writerIndex() - start));
    out.setShort(start + lengthOffset, out.writerIndex() - start);
  }

  /** Returns how many bytes bring {@code length} to a multiple of eight. */
  public static int padding(int length) {
    return -length & 7;
  }
}
