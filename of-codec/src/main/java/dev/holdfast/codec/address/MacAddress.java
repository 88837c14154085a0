package dev.holdfast.codec.address;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An Ethernet address. */
public record MacAddress(long value) implements Comparable<MacAddress> {
  public static final MacAddress BROADCAST = new MacAddress(0xffff_ffff_ffffL);

  /** The bit that marks broadcast and multicast addresses. */
  public static final long MULTICAST_BIT = 1L << 40;

  private static final HexFormat COLONS = HexFormat.ofDelimiter(":");
  private static final Pattern TEXT = Pattern.compile("\\p{XDigit}{1,2}([:-]\\p{XDigit}{1,2}){5}");

  public MacAddress {
    checkArgument(value >>> 48 == 0, "a MAC address has 48 bits");
  }

  /** Reads {@code 00:11:22:33:44:55}. */
  public static MacAddress parse(String text) {
    checkArgument(TEXT.matcher(text).matches(), "'%s' is not a MAC address", text);
    long value = 0;
    for (String octet : Splitter.onPattern("[:-]").split(text)) {
      value = value << 8 | Integer.parseInt(octet, 16);
    }
    return new MacAddress(value);
  }

  public boolean isMulticast() {
    return (value & MULTICAST_BIT) != 0;
  }

  @Override
  public int compareTo(MacAddress other) {
    return Long.compare(value, other.value);
  }

  @Override
  public String toString() {
    return COLONS.formatHex(ByteBuffer.allocate(8).putLong(value).array(), 2, 8);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof MacAddress that && value == that.value;
  }

  @Override
  public int hashCode() {
    // Addresses often differ in a few patterned bits, which a plain fold would cancel.
    return (int) (value * 0x9e3779b97f4a7c15L >>> 32);
  }
}
