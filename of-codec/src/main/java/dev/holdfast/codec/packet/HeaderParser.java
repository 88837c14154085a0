package dev.holdfast.codec.packet;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.wire.Bytes;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Walks a frame's headers once, collecting the fields that OpenFlow can match. */
final class HeaderParser {
  private static final int IPV6_FRAGMENT = 44;
  private static final Set<Integer> IPV6_EXTENSIONS = Set.of(0, 43, IPV6_FRAGMENT, 60);

  private final Bytes frame;
  private final List<Term> terms = new ArrayList<>();
  private int at;

  HeaderParser(Bytes frame) {
    this.frame = frame;
  }

  Match parse() {
    take(Field.ETH_DST, 0);
    take(Field.ETH_SRC, 6);
    at = 12;
    if ((frame.u16(at) == EtherType.VLAN || frame.u16(at) == EtherType.SERVICE_VLAN) && has(6)) {
      put(Field.VLAN_VID, Field.VLAN_PRESENT | (frame.u16(at + 2) & 0xfff));
      put(Field.VLAN_PCP, frame.u8(at + 2) >>> 5);
      at += 4;
    } else {
      put(Field.VLAN_VID, 0);
    }
    int type = frame.u16(at);
    put(Field.ETH_TYPE, type);
    at += 2;
    if (type == EtherType.IPV4 && has(20)) {
      ipv4();
    } else if (type == EtherType.IPV6 && has(40)) {
      ipv6();
    } else if (type == EtherType.ARP && has(28)) {
      arp();
    } else if (type == EtherType.MPLS && has(4)) {
      mpls();
    }
    return new Match(terms, List.of());
  }

  private void arp() {
    take(Field.ARP_OP, 6);
    take(Field.ARP_SHA, 8);
    take(Field.ARP_SPA, 14);
    take(Field.ARP_THA, 18);
    take(Field.ARP_TPA, 24);
  }

  private void mpls() {
    int entry = frame.i32(at);
    put(Field.MPLS_LABEL, entry >>> 12);
    put(Field.MPLS_TC, entry >>> 9 & 7);
    put(Field.MPLS_BOS, entry >>> 8 & 1);
  }

  private void ipv4() {
    trafficClass(frame.u8(at + 1));
    take(Field.IPV4_SRC, 12);
    take(Field.IPV4_DST, 16);
    int protocol = frame.u8(at + 9);
    put(Field.IP_PROTO, protocol);
    int length = 4 * (frame.u8(at) & 0xf);
    boolean laterFragment = (frame.u16(at + 6) & 0x1fff) != 0;
    if (length >= 20 && !laterFragment) {
      at += length;
      transport(protocol);
    }
  }

  private void ipv6() {
    trafficClass(frame.u16(at) >>> 4 & 0xff);
    put(Field.IPV6_FLABEL, frame.i32(at) & 0xfffff);
    take(Field.IPV6_SRC, 8);
    take(Field.IPV6_DST, 24);
    int protocol = frame.u8(at + 6);
    at += 40;
    while (IPV6_EXTENSIONS.contains(protocol) && has(8)) {
      boolean fragment = protocol == IPV6_FRAGMENT;
      if (fragment && frame.u16(at + 2) >>> 3 != 0) {
        break;
      }
      protocol = frame.u8(at);
      at += fragment ? 8 : 8 * (frame.u8(at + 1) + 1);
    }
    put(Field.IP_PROTO, protocol);
    transport(protocol);
  }

  private void transport(int protocol) {
    if (!has(4)) {
      return;
    }
    switch (protocol) {
      case 1 -> pair(Field.ICMPV4_TYPE, Field.ICMPV4_CODE);
      case 6 -> pair(Field.TCP_SRC, Field.TCP_DST);
      case 17 -> pair(Field.UDP_SRC, Field.UDP_DST);
      case 132 -> pair(Field.SCTP_SRC, Field.SCTP_DST);
      case 58 -> {
        pair(Field.ICMPV6_TYPE, Field.ICMPV6_CODE);
        boolean neighbourDiscovery = frame.u8(at) == 135 || frame.u8(at) == 136;
        if (neighbourDiscovery && has(24)) {
          take(Field.IPV6_ND_TARGET, 8);
        }
      }
      default -> {}
    }
  }

  private void trafficClass(int octet) {
    put(Field.IP_DSCP, octet >>> 2);
    put(Field.IP_ECN, octet & 3);
  }

  private void pair(Field first, Field second) {
    take(first, 0);
    take(second, first.length());
  }

  private boolean has(int length) {
    return at + length <= frame.length();
  }

  private void take(Field field, int offset) {
    terms.add(new Term(field, Bits.read(frame, at + offset, field.length()), field.fullMask()));
  }

  private void put(Field field, int value) {
    terms.add(new Term(field, Bits.of(value), field.fullMask()));
  }
}
