package dev.holdfast.testkit;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.verifier.pipeline.Headers;
import io.netty.buffer.ByteBuf;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Turns modelled packets into the frames that an app handles, and back. Checksums are zero. */
final class Frames {
  private static final int ICMPV6 = 58;
  private static final int TRANSPORT_LENGTH = 24;

  /** Parsing cannot see behind a label or a second tag, so frames that we made are looked up. */
  private final Map<Packet, Headers> made = new HashMap<>();

  Packet encode(Headers headers) {
    Packet packet = new Packet(Bytes.build(out -> write(out, headers)));
    made.put(packet, headers);
    return packet;
  }

  Headers decode(Packet packet) {
    return Objects.requireNonNullElseGet(made.get(packet), () -> Headers.of(packet.headers()));
  }

  private static void write(ByteBuf out, Headers headers) {
    put(out, headers, Field.ETH_DST, Field.ETH_SRC);
    Arrays.stream(headers.vlans()).forEach(out::writeInt);
    out.writeShort(headers.type());
    int[] labels = headers.labels();
    for (int i = 0; i < labels.length; i++) {
      out.writeInt(labels[i] << 9 | (i == labels.length - 1 ? 0x100 : 0) | headers.ttl());
    }
    int trafficClass = (int) (headers.get(Field.IP_DSCP) << 2 | headers.get(Field.IP_ECN));
    int protocol = (int) headers.get(Field.IP_PROTO);
    if (headers.type() == EtherType.ARP) {
      out.writeShort(1).writeShort(EtherType.IPV4).writeByte(6).writeByte(4);
      put(out, headers, Field.ARP_OP, Field.ARP_SHA, Field.ARP_SPA, Field.ARP_THA, Field.ARP_TPA);
    } else if (headers.type() == EtherType.IPV4) {
      out.writeByte(0x45).writeByte(trafficClass).writeShort(20 + TRANSPORT_LENGTH).writeZero(4);
      out.writeByte(headers.ttl()).writeByte(protocol).writeZero(2);
      put(out, headers, Field.IPV4_SRC, Field.IPV4_DST);
      transport(out, headers, protocol);
    } else if (headers.type() == EtherType.IPV6) {
      out.writeInt(6 << 28 | trafficClass << 20 | (int) headers.get(Field.IPV6_FLABEL));
      out.writeShort(TRANSPORT_LENGTH).writeByte(protocol).writeByte(headers.ttl());
      put(out, headers, Field.IPV6_SRC, Field.IPV6_DST);
      transport(out, headers, protocol);
    }
  }

  private static void transport(ByteBuf out, Headers headers, int protocol) {
    int end = out.writerIndex() + TRANSPORT_LENGTH;
    switch (protocol) {
      case 1 -> put(out, headers, Field.ICMPV4_TYPE, Field.ICMPV4_CODE);
      case 6 -> {
        put(out, headers, Field.TCP_SRC, Field.TCP_DST);
        out.writeZero(8).writeShort(0x5010); // A header of five words, and the ACK flag.
      }
      case 17 -> {
        put(out, headers, Field.UDP_SRC, Field.UDP_DST);
        out.writeShort(TRANSPORT_LENGTH);
      }
      case 132 -> put(out, headers, Field.SCTP_SRC, Field.SCTP_DST);
      case ICMPV6 -> {
        put(out, headers, Field.ICMPV6_TYPE, Field.ICMPV6_CODE);
        put(out.writeZero(6), headers, Field.IPV6_ND_TARGET);
      }
      default -> {}
    }
    out.writeZero(end - out.writerIndex());
  }

  private static void put(ByteBuf out, Headers headers, Field... fields) {
    for (Field field : fields) {
      headers.bits(field).writeTo(out, field.length());
    }
  }
}
