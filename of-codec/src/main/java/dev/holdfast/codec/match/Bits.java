package dev.holdfast.codec.match;

import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** An unsigned number of up to 128 bits: the value or mask of any header field. */
public record Bits(long high, long low) {
  public static final Bits ZERO = new Bits(0, 0);

  public static Bits of(long value) {
    return new Bits(0, value);
  }

  /** Returns a number whose lowest {@code count} bits are set. */
  public static Bits ones(int count) {
    return new Bits(-1, -1).shiftRight(128 - count);
  }

  /** Reads a number of up to 16 bytes in network byte order. */
  public static Bits read(Bytes bytes, int offset, int length) {
    int upper = Math.max(0, length - 8);
    return new Bits(bytes.number(offset, upper), bytes.number(offset + upper, length - upper));
  }

  /** Writes the lowest {@code length} bytes in network byte order. */
  public void writeTo(ByteBuf out, int length) {
    switch (length) {
      case 2 -> out.writeShort((int) low);
      case 4 -> out.writeInt((int) low);
      case 6 -> out.writeShort((int) (low >>> 32)).writeInt((int) low);
      default -> {
        for (int i = length - 1; i >= 0; i--) {
          out.writeByte((int) ((i >= 8 ? high : low) >>> (8 * (i % 8))));
        }
      }
    }
  }

  public Bits and(Bits other) {
    // Rules are many, and most masks take nothing away.
    return (high & ~other.high | low & ~other.low) == 0
        ? this
        : new Bits(high & other.high, low & other.low);
  }

  public Bits andNot(Bits other) {
    return new Bits(high & ~other.high, low & ~other.low);
  }

  public Bits or(Bits other) {
    return new Bits(high | other.high, low | other.low);
  }

  public Bits shiftLeft(int count) {
    if (count == 0) {
      return this;
    }
    if (count >= 64) {
      return count >= 128 ? ZERO : new Bits(low << (count - 64), 0);
    }
    return new Bits(high << count | low >>> (64 - count), low << count);
  }

  public Bits shiftRight(int count) {
    if (count == 0) {
      return this;
    }
    if (count >= 64) {
      return count >= 128 ? ZERO : of(high >>> (count - 64));
    }
    return new Bits(high >>> count, low >>> count | high << (64 - count));
  }

  public boolean isZero() {
    return (high | low) == 0;
  }

  public int bitCount() {
    return Long.bitCount(high) + Long.bitCount(low);
  }

  public BigInteger toBigInteger() {
    return new BigInteger(1, ByteBuffer.allocate(16).putLong(high).putLong(low).array());
  }

  @Override
  public String toString() {
    return "0x" + toBigInteger().toString(16);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bits that && high == that.high && low == that.low;
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(high) + Long.hashCode(low);
  }
}
