package dev.holdfast.verifier.walk;

import dev.holdfast.api.topology.Host;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.verifier.pipeline.Headers;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Makes the packet that stands for some traffic between two hosts. */
public final class Probes {
  /** An ARP request. */
  public static final Match BROADCAST =
      Match.ANY.ethDst(MacAddress.BROADCAST).ethType(EtherType.ARP);

  private static final int ICMP = 1;
  private static final int ICMPV6 = 58;
  private static final int SOURCE_PORT = 49152;
  private static final int DESTINATION_PORT = 9;

  /** What the traffic leaves open makes a ping, or else a packet to the discard port. */
  private static final Match USUAL =
      Match.ANY
          .with(Field.ICMPV4_TYPE, 8)
          .with(Field.ICMPV6_TYPE, 128)
          .with(Field.TCP_SRC, SOURCE_PORT)
          .with(Field.UDP_SRC, SOURCE_PORT)
          .with(Field.SCTP_SRC, SOURCE_PORT)
          .with(Field.TCP_DST, DESTINATION_PORT)
          .with(Field.UDP_DST, DESTINATION_PORT)
          .with(Field.SCTP_DST, DESTINATION_PORT);

  private Probes() {}

  /** Returns whether the traffic is for all hosts and not for one. */
  public static boolean isBroadcast(Match traffic) {
    Term destination = traffic.term(Field.ETH_DST);
    return destination != null && (destination.value().low() & MacAddress.MULTICAST_BIT) != 0;
  }

  /**
   * Makes a packet of the traffic, unless that names other hosts' addresses or another port.
   *
   * @param to null for a broadcast
   */
  public static Optional<Headers> between(Host from, @Nullable Host to, Match traffic) {
    int type = (int) traffic.exact(Field.ETH_TYPE).orElse(EtherType.IPV4);
    Map<Field, Bits> values = new EnumMap<>(Field.class);
    USUAL.terms().forEach(term -> values.put(term.field(), term.value()));
    values.put(Field.ETH_TYPE, Bits.of(type));
    values.put(Field.IP_PROTO, Bits.of(type == EtherType.IPV6 ? ICMPV6 : ICMP));
    values.put(Field.ARP_OP, Bits.of(to == null ? 1 : 2));
    for (Term term : traffic.terms()) {
      values.merge(term.field(), term.value(), (usual, own) -> usual.andNot(term.mask()).or(own));
    }
    Addresses addresses = new Addresses(traffic, values, type == EtherType.IPV6);
    boolean fits =
        addresses.put(Field.IN_PORT, Bits.of(Integer.toUnsignedLong(from.location().number())))
            && addresses.put(from, Field.ETH_SRC, Field.ARP_SHA)
            && addresses.putIp(from, type, Field.IPV4_SRC, Field.IPV6_SRC, Field.ARP_SPA)
            && (to == null
                || (addresses.put(to, Field.ETH_DST, Field.ARP_THA)
                    && addresses.putIp(to, type, Field.IPV4_DST, Field.IPV6_DST, Field.ARP_TPA)));
    return fits ? Optional.of(Headers.of(values)) : Optional.empty();
  }

  /** Fills in hosts' addresses. Each method returns whether the traffic allows them. */
  private record Addresses(Match traffic, Map<Field, Bits> values, boolean v6) {
    boolean put(Field field, Bits value) {
      Term term = traffic.term(field);
      values.put(field, value);
      return term == null || term.accepts(value);
    }

    boolean put(Host host, Field ethernet, Field arp) {
      Bits mac = Bits.of(host.mac().value());
      return put(ethernet, mac) && put(arp, mac);
    }

    /** A host with no known address of the family gets zero, which only open traffic allows. */
    boolean putIp(Host host, int type, Field ipv4, Field ipv6, Field arp) {
      Field field = v6 ? ipv6 : type == EtherType.ARP ? arp : ipv4;
      for (IpAddress address : host.addresses()) {
        if (address.isV6() == v6 && put(field, address.bits())) {
          return true;
        }
      }
      return put(field, Bits.ZERO) && traffic.term(field) == null;
    }
  }
}
