package dev.holdfast.codec.address;

import static com.google.common.base.Preconditions.checkArgument;

import java.util.HexFormat;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A switch's 64-bit identity. It prints as Open vSwitch prints it: 16 hexadecimal digits. */
public record DatapathId(long value) implements Comparable<DatapathId> {
  private static final Pattern TEXT =
      Pattern.compile("(0[xX])?\\p{XDigit}{1,16}|\\p{XDigit}{2}(:\\p{XDigit}{2}){7}");

  /** Returns whether {@link #parse} accepts the text. */
  public static boolean isValid(String text) {
    return TEXT.matcher(text).matches();
  }

  /** Reads hexadecimal, with or without {@code 0x} or colons. All digits is hexadecimal too. */
  public static DatapathId parse(String text) {
    checkArgument(isValid(text), "'%s' is not a datapath id (up to 16 hexadecimal digits)", text);
    return new DatapathId(Long.parseUnsignedLong(text.replaceAll("^0[xX]|:", ""), 16));
  }

  @Override
  public int compareTo(DatapathId other) {
    return Long.compareUnsigned(value, other.value);
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(value);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof DatapathId that && value == that.value;
  }

  @Override
  public int hashCode() {
    return Long.hashCode(value);
  }
}
