package dev.holdfast.codec.translation;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.packet.EtherType;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** OpenFlow 1.0's fixed 40-byte match. */
final class Match10 {
  static final int ALL_WILDCARDS = (1 << 22) - 1;

  private static final int IN_PORT = 1;
  private static final int VLAN = 1 << 1;
  private static final int ETH_SRC = 1 << 2;
  private static final int ETH_DST = 1 << 3;
  private static final int ETH_TYPE = 1 << 4;
  private static final int PROTOCOL = 1 << 5;
  private static final int SOURCE_PORT = 1 << 6;
  private static final int DESTINATION_PORT = 1 << 7;
  private static final int SOURCE_SHIFT = 8;
  private static final int DESTINATION_SHIFT = 14;
  private static final int VLAN_PRIORITY = 1 << 20;
  private static final int TOS = 1 << 21;
  private static final int NO_VLAN = 0xffff;

  private Match10() {}

  /** Returns whether the match at the reader's position has no wildcard. */
  static boolean isExact(ByteBuf in) {
    return (in.getInt(in.readerIndex()) & ALL_WILDCARDS) == 0;
  }

  /** Reads a match. As 1.0 says, the fields of a protocol that it does not name are ignored. */
  static Match read(ByteBuf in) {
    int wildcards = in.readInt();
    Match match = Match.ANY;
    int port = Version10.readPort(in);
    if ((wildcards & IN_PORT) == 0) {
      match = match.inPort(port);
    }
    match = with(match, wildcards & ETH_SRC, Field.ETH_SRC, readMac(in));
    match = with(match, wildcards & ETH_DST, Field.ETH_DST, readMac(in));
    match = withVlan(match, wildcards, in.readUnsignedShort(), in.readUnsignedByte());
    match = with(match, wildcards & ETH_TYPE, Field.ETH_TYPE, in.skipBytes(1).readUnsignedShort());
    int tos = in.readUnsignedByte();
    int protocol = in.readUnsignedByte();
    long source = in.skipBytes(2).readUnsignedInt();
    long destination = in.readUnsignedInt();
    int sourcePort = in.readUnsignedShort();
    int destinationPort = in.readUnsignedShort();
    boolean arp = match.requires(Field.ETH_TYPE, EtherType.ARP);
    if (!arp && !match.requires(Field.ETH_TYPE, EtherType.IPV4)) {
      return match;
    }
    match =
        with(match, wildcards & PROTOCOL, arp ? Field.ARP_OP : Field.IP_PROTO, protocol)
            .with(arp ? Field.ARP_SPA : Field.IPV4_SRC, source, mask(wildcards >> SOURCE_SHIFT))
            .with(
                arp ? Field.ARP_TPA : Field.IPV4_DST,
                destination,
                mask(wildcards >> DESTINATION_SHIFT));
    if (!arp) {
      match = with(match, wildcards & TOS, Field.IP_DSCP, tos >> 2);
    }
    List<Field> ports = transportFields(match);
    if (!ports.isEmpty()) {
      long fits = ports.get(0).fullMask().low();
      match = with(match, wildcards & SOURCE_PORT, ports.get(0), sourcePort & fits);
      match = with(match, wildcards & DESTINATION_PORT, ports.get(1), destinationPort & fits);
    }
    return match;
  }

  /** Returns the fields that {@code tp_src} and {@code tp_dst} mean under the match, if any. */
  static List<Field> transportFields(Match match) {
    return switch ((int) match.exact(Field.IP_PROTO).orElse(-1)) {
      case 1 -> List.of(Field.ICMPV4_TYPE, Field.ICMPV4_CODE);
      case 6 -> List.of(Field.TCP_SRC, Field.TCP_DST);
      case 17 -> List.of(Field.UDP_SRC, Field.UDP_DST);
      case 132 -> List.of(Field.SCTP_SRC, Field.SCTP_DST);
      default -> List.of();
    };
  }

  static long readMac(ByteBuf in) {
    return (long) in.readUnsignedShort() << 32 | in.readUnsignedInt();
  }

  private static Match with(Match match, int wildcard, Field field, long value) {
    return wildcard == 0 ? match.with(field, value) : match;
  }

  private static Match withVlan(Match match, int wildcards, int id, int priority) {
    boolean anyId = (wildcards & VLAN) != 0;
    if (!anyId && id == NO_VLAN) {
      return match.with(Field.VLAN_VID, 0);
    }
    Match tagged = anyId ? match : match.vlan(id & 0xfff);
    if ((wildcards & VLAN_PRIORITY) != 0) {
      return tagged;
    }
    return (anyId ? match.with(Field.VLAN_VID, Field.VLAN_PRESENT, Field.VLAN_PRESENT) : tagged)
        .with(Field.VLAN_PCP, priority & 7);
  }

  private static long mask(int shiftedWildcards) {
    return 0xffffffffL << Math.min(shiftedWildcards & 0x3f, 32) & 0xffffffffL;
  }

  /** Writes a match. What 1.0 cannot say becomes a wildcard. */
  static void write(ByteBuf out, Match match) {
    int start = out.writerIndex();
    out.writeInt(0);
    boolean arp = match.requires(Field.ETH_TYPE, EtherType.ARP);
    int wildcards = write(out, 2, match.exact(Field.IN_PORT), IN_PORT);
    wildcards |= write(out, 6, match.exact(Field.ETH_SRC), ETH_SRC);
    wildcards |= write(out, 6, match.exact(Field.ETH_DST), ETH_DST);
    if (match.requires(Field.VLAN_VID, 0)) {
      out.writeShort(NO_VLAN).writeZero(1);
    } else {
      wildcards |= write(out, 2, map(match.exact(Field.VLAN_VID), vid -> vid & 0xfff), VLAN);
      wildcards |= write(out, 1, match.exact(Field.VLAN_PCP), VLAN_PRIORITY);
    }
    wildcards |= write(out.writeZero(1), 2, match.exact(Field.ETH_TYPE), ETH_TYPE);
    wildcards |= write(out, 1, map(match.exact(Field.IP_DSCP), dscp -> dscp << 2), TOS);
    wildcards |= write(out, 1, match.exact(arp ? Field.ARP_OP : Field.IP_PROTO), PROTOCOL);
    out.writeZero(2);
    wildcards |= prefix(out, match.term(arp ? Field.ARP_SPA : Field.IPV4_SRC)) << SOURCE_SHIFT;
    wildcards |= prefix(out, match.term(arp ? Field.ARP_TPA : Field.IPV4_DST)) << DESTINATION_SHIFT;
    List<Field> ports = transportFields(match);
    if (ports.isEmpty()) {
      out.writeZero(4);
      wildcards |= SOURCE_PORT | DESTINATION_PORT;
    } else {
      wildcards |= write(out, 2, match.exact(ports.get(0)), SOURCE_PORT);
      wildcards |= write(out, 2, match.exact(ports.get(1)), DESTINATION_PORT);
    }
    out.setInt(start, wildcards);
  }

  private static int write(ByteBuf out, int length, OptionalLong value, int wildcard) {
    Bits.of(value.orElse(0)).writeTo(out, length);
    return value.isPresent() ? 0 : wildcard;
  }

  private static OptionalLong map(OptionalLong value, LongUnaryOperator change) {
    return value.isPresent() ? OptionalLong.of(change.applyAsLong(value.getAsLong())) : value;
  }

  /** Writes an address and returns how many of its low bits are wild. */
  private static int prefix(ByteBuf out, @Nullable Term term) {
    out.writeInt(term == null ? 0 : (int) term.value().low());
    return term == null ? 32 : 32 - Integer.numberOfLeadingZeros(~(int) term.mask().low());
  }
}
