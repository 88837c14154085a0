package dev.holdfast.apps.inflex;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.packet.EtherType;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A block of IPv4 or IPv6 addresses, as in {@code 10.1.0.0/16}. */
public record Prefix(IpAddress address, int length) {
  private static final Pattern FORM = Pattern.compile("([^/]+)(?:/(\\d{1,3}))?");

  public Prefix {
    checkArgument(
        length >= 0 && length <= width(address),
        "the length of a prefix of %s is from 0 to %s, not %s",
        address,
        width(address),
        length);
    checkArgument(
        address.bits().andNot(mask(address, length)).isZero(),
        "%s/%s has bits set beyond its length",
        address,
        length);
  }

  /** Reads a prefix. An address alone stands for itself. */
  public static Prefix parse(String text) {
    Matcher parts = FORM.matcher(text);
    checkArgument(parts.matches(), "'%s' is not a prefix such as 10.1.0.0/16", text);
    IpAddress address = IpAddress.parse(parts.group(1));
    return new Prefix(
        address, parts.group(2) == null ? width(address) : Integer.parseInt(parts.group(2)));
  }

  static Prefix around(IpAddress address, int length) {
    return new Prefix(
        new IpAddress(address.bits().and(mask(address, length)), address.isV6()), length);
  }

  boolean contains(IpAddress other) {
    return other.isV6() == address.isV6()
        && other.bits().and(mask(address, length)).equals(address.bits());
  }

  /** Returns the packets that are bound for this block. */
  Match asDestination() {
    Field field = address.isV6() ? Field.IPV6_DST : Field.IPV4_DST;
    return Match.ANY
        .ethType(EtherType.of(address))
        .with(new Term(field, address.bits(), mask(address, length)));
  }

  private static int width(IpAddress address) {
    return address.isV6() ? 128 : 32;
  }

  private static Bits mask(IpAddress address, int length) {
    return Bits.ones(length).shiftLeft(width(address) - length);
  }

  @Override
  public String toString() {
    return address + "/" + length;
  }
}
