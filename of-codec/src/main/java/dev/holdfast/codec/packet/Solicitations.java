package dev.holdfast.codec.packet;

import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Bits;
import io.netty.buffer.ByteBuf;

/** Packets that make a host answer without changing what it knows of its neighbours. */
public final class Solicitations {
  private static final int ICMPV6 = 58;
  private static final int NEIGHBOUR_SOLICITATION = 135;
  private static final int BODY_LENGTH = 24;

  private Solicitations() {}

  /** Builds an ARP probe or a neighbour solicitation for {@code address}, sent to one host. */
  public static Packet of(MacAddress from, MacAddress host, IpAddress address) {
    return address.isV6()
        ? Packet.of(host, from, EtherType.IPV6, out -> neighbourSolicitation(out, from, address))
        : Packet.of(host, from, EtherType.ARP, out -> arpProbe(out, from, address));
  }

  private static void arpProbe(ByteBuf out, MacAddress from, IpAddress target) {
    out.writeShort(1).writeShort(EtherType.IPV4).writeByte(6).writeByte(4).writeShort(1);
    Bits.of(from.value()).writeTo(out, 6);
    out.writeZero(4 + 6);
    target.bits().writeTo(out, 4);
  }

  private static void neighbourSolicitation(ByteBuf out, MacAddress from, IpAddress target) {
    out.writeInt(6 << 28).writeShort(BODY_LENGTH).writeByte(ICMPV6).writeByte(255);
    int addresses = out.writerIndex();
    new Bits(0xfe80L << 48, from.value()).writeTo(out, 16);
    target.bits().writeTo(out, 16);
    int body = out.writerIndex();
    out.writeByte(NEIGHBOUR_SOLICITATION).writeZero(7);
    target.bits().writeTo(out, 16);
    int sum = BODY_LENGTH + ICMPV6;
    for (int i = addresses; i < out.writerIndex(); i += 2) {
      sum += out.getUnsignedShort(i);
    }
    while (sum > 0xffff) {
      sum = (sum & 0xffff) + (sum >>> 16);
    }
    out.setShort(body + 2, ~sum);
  }
}
