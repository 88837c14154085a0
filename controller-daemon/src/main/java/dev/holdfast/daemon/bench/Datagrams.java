package dev.holdfast.daemon.bench;

import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.packet.Packet;

/** The packets of emulated hosts, each of which has its number in its addresses. */
final class Datagrams {
  /** The length of a datagram's payload, which is all zero. */
  static final int PAYLOAD = 18;

  private Datagrams() {}

  static MacAddress address(int host) {
    return new MacAddress(2L << 40 | host);
  }

  static Packet between(int source, int destination) {
    return Packet.of(
        address(destination),
        address(source),
        EtherType.IPV4,
        out ->
            out.writeInt(0x4500002e)
                .writeInt(0)
                .writeInt(0x40110000)
                .writeInt(ip(source))
                .writeInt(ip(destination))
                .writeShort(9)
                .writeShort(9)
                .writeShort(8 + PAYLOAD)
                .writeZero(2 + PAYLOAD));
  }

  /** Builds a gratuitous ARP request. */
  static Packet announcement(int host) {
    return Packet.of(
        MacAddress.BROADCAST,
        address(host),
        EtherType.ARP,
        out -> {
          Bits.of(address(host).value()).writeTo(out.writeLong(0x0001_0800_0604_0001L), 6);
          out.writeInt(ip(host)).writeZero(6).writeInt(ip(host));
        });
  }

  private static int ip(int host) {
    return 10 << 24 | host;
  }
}
