package dev.holdfast.codec.wire;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An immutable run of bytes. Numbers are read in network byte order. */
public final class Bytes {
  public static final Bytes EMPTY = new Bytes(new byte[0]);

  private final byte[] data;

  private Bytes(byte[] data) {
    this.data = data;
  }

  public static Bytes copyOf(byte[] data) {
    return new Bytes(data.clone());
  }

  public static Bytes fromHex(String hex) {
    return new Bytes(HexFormat.of().parseHex(hex));
  }

  /** Consumes {@code length} bytes of the buffer. */
  public static Bytes read(ByteBuf in, int length) {
    if (length < 0 || length > in.readableBytes()) {
      throw new MalformedMessageException(
          "a length of " + length + " where " + in.readableBytes() + " bytes remain");
    }
    byte[] data = new byte[length];
    in.readBytes(data);
    return new Bytes(data);
  }

  /** Collects what {@code writer} writes. */
  public static Bytes build(Consumer<ByteBuf> writer) {
    ByteBuf out = Unpooled.buffer(128);
    writer.accept(out);
    return read(out, out.readableBytes());
  }

  public int length() {
    return data.length;
  }

  public int u8(int offset) {
    return data[offset] & 0xff;
  }

  public int u16(int offset) {
    return u8(offset) << 8 | u8(offset + 1);
  }

  public int i32(int offset) {
    return u16(offset) << 16 | u16(offset + 2);
  }

  /** Reads a number of up to eight bytes. */
  public long number(int offset, int length) {
    long value = 0;
    for (int i = 0; i < length; i++) {
      value = value << 8 | u8(offset + i);
    }
    return value;
  }

  /** Returns the bytes from {@code from} up to, and not including, {@code to}. */
  public Bytes slice(int from, int to) {
    Objects.checkFromToIndex(from, to, data.length);
    return new Bytes(Arrays.copyOfRange(data, from, to));
  }

  public void writeTo(ByteBuf out) {
    out.writeBytes(data);
  }

  /** Returns a read-only view, which needs no release. */
  public ByteBuf reader() {
    return Unpooled.wrappedBuffer(data).asReadOnly();
  }

  public byte[] toArray() {
    return data.clone();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bytes that && Arrays.equals(data, that.data);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(data);
  }

  @Override
  public String toString() {
    return HexFormat.of().formatHex(data);
  }
}
