package dev.holdfast.apps.inflex;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableBiMap;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSet;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.packet.EtherType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Matches for a connection and for its other direction. */
final class Flows {
  static final ImmutableList<Match> FAMILIES =
      ImmutableList.of(Match.ANY.ethType(EtherType.IPV4), Match.ANY.ethType(EtherType.IPV6));

  private static final ImmutableBiMap<Field, Field> DESTINATIONS =
      ImmutableBiMap.of(
          Field.ETH_SRC, Field.ETH_DST,
          Field.IPV4_SRC, Field.IPV4_DST,
          Field.IPV6_SRC, Field.IPV6_DST,
          Field.TCP_SRC, Field.TCP_DST,
          Field.UDP_SRC, Field.UDP_DST,
          Field.SCTP_SRC, Field.SCTP_DST);
  private static final ImmutableSet<Field> SAME_BOTH_WAYS =
      ImmutableSet.of(Field.ETH_TYPE, Field.IP_PROTO, Field.VLAN_VID);

  private Flows() {}

  /**
   * Returns a packet's 5-tuple with its sender's MAC address, which keeps one host from steering
   * the connections of another.
   */
  static Match of(Match headers) {
    return new Match(
        headers.terms().stream()
            .filter(term -> term.field() != Field.ETH_DST && opposite(term.field()) != null)
            .toList(),
        List.of());
  }

  /** Returns the packets that answer these. Conditions that say nothing of those are left out. */
  static Match reverse(Match match) {
    Match reversed = Match.ANY;
    for (Term term : match.terms()) {
      Field field = opposite(term.field());
      if (field != null) {
        reversed = reversed.with(new Term(field, term.value(), term.mask()));
      }
    }
    return reversed;
  }

  /** Returns the address that an IP packet is bound for. */
  static IpAddress destination(Match headers) {
    boolean isV6 = headers.requires(Field.ETH_TYPE, EtherType.IPV6);
    Term address = requireNonNull(headers.term(isV6 ? Field.IPV6_DST : Field.IPV4_DST));
    return new IpAddress(address.value(), isV6);
  }

  /** Returns whether the field is in the packet, as opposed to a switch's note about it. */
  static boolean isHeader(Field field) {
    return field.compareTo(Field.ETH_DST) >= 0 && field.compareTo(Field.TUNNEL_ID) < 0;
  }

  private static @Nullable Field opposite(Field field) {
    return SAME_BOTH_WAYS.contains(field)
        ? field
        : DESTINATIONS.getOrDefault(field, DESTINATIONS.inverse().get(field));
  }
}
