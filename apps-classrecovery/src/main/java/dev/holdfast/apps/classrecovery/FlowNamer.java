package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.packet.EtherType;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;

/** Says which flow a packet belongs to. Immutable, so the packet handler can use it. */
final class FlowNamer {
  private static final List<Field> IPV4_ADDRESSES = List.of(Field.IPV4_SRC, Field.IPV4_DST);
  private static final List<Field> IPV6_ADDRESSES = List.of(Field.IPV6_SRC, Field.IPV6_DST);
  private static final Map<Long, List<Field>> PORTS_BY_PROTOCOL =
      Map.of(
          6L, List.of(Field.TCP_SRC, Field.TCP_DST),
          17L, List.of(Field.UDP_SRC, Field.UDP_DST),
          132L, List.of(Field.SCTP_SRC, Field.SCTP_DST));

  private final Optional<ClassRecoverySettings.Prefixes> prefixes;

  FlowNamer(Optional<ClassRecoverySettings.Prefixes> prefixes) {
    this.prefixes = prefixes;
  }

  /** Returns the flow of a packet with these headers, if it is IP between known hosts. */
  Optional<Flow> ofPacket(ServiceClass serviceClass, Match headers, Network network) {
    Optional<Host> source = host(network, headers, Field.ETH_SRC);
    Optional<Host> destination = host(network, headers, Field.ETH_DST);
    if (source.isEmpty() || destination.isEmpty()) {
      return Optional.empty();
    }
    return select(headers)
        .map(selection -> between(serviceClass, selection, source.get(), destination.get()));
  }

  /** Returns the flow whose rules have this match, if these settings and hosts would make it. */
  Optional<Flow> ofRule(ServiceClass serviceClass, Match match, Network network) {
    Optional<Flow> flow =
        prefixes.isPresent()
            ? select(match).map(selection -> aggregate(serviceClass, selection, Ends.of(match)))
            : ofPacket(serviceClass, match, network);
    return flow.filter(found -> found.match().equals(match) && isInPlace(found, network));
  }

  /** Returns the flow that holds the selected packets from one host to another. */
  Flow between(ServiceClass serviceClass, Match selection, Host source, Host destination) {
    Ends ends = new Ends(source.location().switchId(), destination.location().switchId());
    if (prefixes.isPresent()) {
      return aggregate(serviceClass, selection, ends);
    }
    return new Flow(
        serviceClass,
        selection.ethSrc(source.mac()).ethDst(destination.mac()),
        ends.ingress(),
        ends.egress(),
        OptionalInt.of(destination.location().number()));
  }

  private static Flow aggregate(ServiceClass serviceClass, Match selection, Ends ends) {
    return new Flow(
        serviceClass, ends.narrow(selection), ends.ingress(), ends.egress(), OptionalInt.empty());
  }

  /** Returns whether the flow's ends are still where they were when it was named. */
  boolean isInPlace(Flow flow, Network network) {
    if (flow.exitPort().isEmpty()) {
      return network.topology().find(flow.ingress()).isPresent()
          && network.topology().find(flow.egress()).isPresent();
    }
    Host source = host(network, flow.match(), Field.ETH_SRC).orElse(null);
    Host destination = host(network, flow.match(), Field.ETH_DST).orElse(null);
    return source != null
        && destination != null
        && source.location().switchId().equals(flow.ingress())
        && destination.location().equals(new PortId(flow.egress(), flow.exitPort().getAsInt()));
  }

  private static Optional<Host> host(Network network, Match match, Field field) {
    OptionalLong address = match.exact(field);
    return address.isEmpty() ? Optional.empty() : network.host(new MacAddress(address.getAsLong()));
  }

  /** Picks the 5-tuple, or the two prefixes, out of the headers. */
  private Optional<Match> select(Match headers) {
    boolean isV6 = headers.requires(Field.ETH_TYPE, EtherType.IPV6);
    Match selection = Match.ANY.ethType(isV6 ? EtherType.IPV6 : EtherType.IPV4);
    for (Field field : isV6 ? IPV6_ADDRESSES : IPV4_ADDRESSES) {
      int length = prefixes.map(each -> isV6 ? each.ipv6() : each.ipv4()).orElse(field.width());
      Term address = headers.term(field);
      if (address != null) {
        Bits mask = field.fullMask().shiftLeft(field.width() - length);
        selection = selection.with(new Term(field, address.value(), mask));
      } else if (length > 0) {
        return Optional.empty();
      }
    }
    if (prefixes.isEmpty()) {
      long protocol = headers.exact(Field.IP_PROTO).orElse(0);
      selection = selection.with(Field.IP_PROTO, protocol);
      for (Field field : PORTS_BY_PROTOCOL.getOrDefault(protocol, List.of())) {
        // A switch sees ports of 0 in fragments. Leaving them out would swallow other flows.
        selection = selection.with(field, headers.exact(field).orElse(0));
      }
    }
    return Optional.of(selection);
  }
}
