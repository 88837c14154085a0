package dev.holdfast.codec.address;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.net.InetAddresses;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.wire.Bytes;
import java.math.BigInteger;
import java.net.InetAddress;

/** An IPv4 or IPv6 address. Unlike {@link InetAddress} it never asks a resolver. */
public record IpAddress(Bits bits, boolean isV6) implements Comparable<IpAddress> {
  /** Reads a literal address. */
  public static IpAddress parse(String text) {
    checkArgument(
        !text.contains("%") && InetAddresses.isInetAddress(text),
        "'%s' is not an IP address",
        text);
    Bytes raw = Bytes.copyOf(InetAddresses.forString(text).getAddress());
    Bits bits = Bits.read(raw, 0, raw.length());
    boolean isV6 = text.contains(":");
    // The JDK turns ::ffff:a.b.c.d into four bytes.
    return new IpAddress(isV6 && raw.length() == 4 ? bits.or(Bits.of(0xffffL << 32)) : bits, isV6);
  }

  /** Returns whether a host can own this address: it is neither unspecified nor multicast. */
  public boolean isUnicast() {
    return !bits.isZero() && (isV6 ? bits.high() >>> 56 != 0xff : bits.low() >>> 28 < 0xe);
  }

  @Override
  public int compareTo(IpAddress other) {
    return isV6 == other.isV6
        ? bits.toBigInteger().compareTo(other.bits.toBigInteger())
        : Boolean.compare(isV6, other.isV6);
  }

  @Override
  public String toString() {
    BigInteger number = bits.toBigInteger();
    return InetAddresses.toAddrString(
        isV6 ? InetAddresses.fromIPv6BigInteger(number) : InetAddresses.fromIPv4BigInteger(number));
  }
}
