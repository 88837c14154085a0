package dev.holdfast.core.pipeline;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The rules that admit a host and know its addresses. They hold all that the controller knows of
 * the host, so the switches are its memory across a restart.
 */
public final class HostRules {
  /** A host with this many addresses is taken for a router, and no more are learnt. */
  public static final int MAX_ADDRESSES = 16;

  static final int KNOWN_ADDRESS = 200;

  private static final List<Field> SOURCES = List.of(Field.IPV4_SRC, Field.IPV6_SRC, Field.ARP_SPA);

  private HostRules() {}

  /**
   * Admits a source at one port only, so a frame that loops back to an edge port goes no further.
   */
  public static Rule admission(MacAddress mac, int port) {
    return Rule.of(Tables.ADMISSION, 100, Match.ANY.inPort(port).ethSrc(mac))
        .thenGoto(Tables.ADDRESSES);
  }

  /** Spares packets from a known address the copy to the controller. */
  public static Rule address(MacAddress mac, IpAddress address) {
    return Rule.of(Tables.ADDRESSES, KNOWN_ADDRESS, Match.ANY.ethSrc(mac).ipSrc(address))
        .thenGoto(Tables.DISPATCH);
  }

  static Program plan(Host host) {
    DatapathId at = host.location().switchId();
    Program.Builder program = Program.builder();
    host.addresses().forEach(address -> program.add(at, address(host.mac(), address)));
    if (host.addresses().size() >= MAX_ADDRESSES) {
      program.add(
          at,
          Rule.of(Tables.ADDRESSES, 150, Match.ANY.ethSrc(host.mac())).thenGoto(Tables.DISPATCH));
    }
    return program.add(at, admission(host.mac(), host.location().number())).build();
  }

  /** Reads the hosts back from the core's rules on a switch. */
  public static List<Host> hostsIn(DatapathId switchId, List<Rule> rules) {
    Map<Long, List<IpAddress>> addresses = new HashMap<>();
    Map<Long, Integer> ports = new HashMap<>();
    for (Rule rule : rules) {
      Match match = rule.match();
      match
          .exact(Field.ETH_SRC)
          .ifPresent(
              mac -> {
                if (rule.table() == Tables.ADMISSION) {
                  match.exact(Field.IN_PORT).ifPresent(port -> ports.put(mac, (int) port));
                } else if (rule.table() == Tables.ADDRESSES) {
                  sourceOf(match)
                      .ifPresent(addresses.computeIfAbsent(mac, none -> new ArrayList<>())::add);
                }
              });
    }
    return ports.entrySet().stream()
        .map(
            host ->
                new Host(
                    new MacAddress(host.getKey()),
                    new PortId(switchId, host.getValue()),
                    addresses.getOrDefault(host.getKey(), List.of())))
        .toList();
  }

  /** Reads the ports that led to other switches back from the core's rules on a switch. */
  public static Set<Integer> fabricPortsIn(List<Rule> rules) {
    return rules.stream()
        .filter(
            rule -> rule.table() == Tables.ADMISSION && rule.match().term(Field.ETH_SRC) == null)
        .flatMap(rule -> rule.match().exact(Field.IN_PORT).stream().mapToObj(port -> (int) port))
        .collect(Collectors.toSet());
  }

  /** Returns the sender's address in a packet's headers or a rule's match. */
  public static Optional<IpAddress> sourceOf(Match match) {
    for (Field field : SOURCES) {
      Term term = match.term(field);
      IpAddress address =
          term == null ? null : new IpAddress(term.value(), field == Field.IPV6_SRC);
      if (address != null && address.isUnicast()) {
        return Optional.of(address);
      }
    }
    return Optional.empty();
  }
}
