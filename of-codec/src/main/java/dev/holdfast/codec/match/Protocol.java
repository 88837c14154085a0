package dev.holdfast.codec.match;

import static dev.holdfast.codec.packet.EtherType.IPV4;

import com.google.common.collect.ImmutableList;
import dev.holdfast.codec.packet.EtherType;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** The one-word shorthands of the match syntax, and the fields that each makes available. */
enum Protocol {
  TCP(IPV4, 6, Field.TCP_SRC, Field.TCP_DST),
  UDP(IPV4, 17, Field.UDP_SRC, Field.UDP_DST),
  SCTP(IPV4, 132, Field.SCTP_SRC, Field.SCTP_DST),
  ICMP(IPV4, 1, Field.ICMPV4_TYPE, Field.ICMPV4_CODE),
  TCP6(EtherType.IPV6, 6, Field.TCP_SRC, Field.TCP_DST),
  UDP6(EtherType.IPV6, 17, Field.UDP_SRC, Field.UDP_DST),
  SCTP6(EtherType.IPV6, 132, Field.SCTP_SRC, Field.SCTP_DST),
  ICMP6(
      EtherType.IPV6,
      58,
      Field.ICMPV6_TYPE,
      Field.ICMPV6_CODE,
      Field.IPV6_ND_TARGET,
      Field.IPV6_ND_SLL,
      Field.IPV6_ND_TLL),
  IP(IPV4, -1, Field.IPV4_SRC, Field.IPV4_DST, Field.IP_PROTO, Field.IP_DSCP, Field.IP_ECN),
  IPV6(
      EtherType.IPV6,
      -1,
      Field.IPV6_SRC,
      Field.IPV6_DST,
      Field.IPV6_FLABEL,
      Field.IP_PROTO,
      Field.IP_DSCP,
      Field.IP_ECN),
  ARP(EtherType.ARP, -1, Field.ARP_SPA, Field.ARP_TPA, Field.ARP_OP, Field.ARP_SHA, Field.ARP_THA),
  MPLS(EtherType.MPLS, -1, Field.MPLS_LABEL, Field.MPLS_TC, Field.MPLS_BOS);

  private final int etherType;
  private final int ipProtocol;
  final ImmutableList<Field> fields;

  Protocol(int etherType, int ipProtocol, Field... fields) {
    this.etherType = etherType;
    this.ipProtocol = ipProtocol;
    this.fields = ImmutableList.copyOf(fields);
  }

  Match match() {
    Match match = Match.ANY.ethType(etherType);
    return ipProtocol < 0 ? match : match.with(Field.IP_PROTO, ipProtocol);
  }

  String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Returns the narrowest protocol that holds all of the match's packets. */
  static Optional<Protocol> of(Match match) {
    return Arrays.stream(values()).filter(protocol -> protocol.match().covers(match)).findFirst();
  }
}
