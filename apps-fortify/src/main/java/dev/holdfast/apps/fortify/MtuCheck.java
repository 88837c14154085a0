package dev.holdfast.apps.fortify;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds links that are too small for a full-size packet with a tunnel's tag, before a failure sends
 * one. OpenFlow does not tell a port's MTU, so frames of that size are sent across each link.
 */
final class MtuCheck {
  /** The largest kind of frame that crosses a link. */
  enum Fit {
    /** Only the small frame, which shows that the link works. */
    SMALL_PACKETS,
    FULL_SIZE_UNTAGGED,
    EVERYTHING
  }

  /** What the probes showed, for hosts with the given MTU. */
  record Finding(Fit fit, int hostMtu) {}

  private static final MacAddress ADDRESS = MacAddress.parse("02:48:46:4d:54:55");
  private static final int EXPERIMENTAL_TYPE = 0x88b5;
  private static final int USUAL_MTU = 1500;
  private static final int SMALL = 64;
  private static final int TRAILER = Long.BYTES + 1;
  private static final Duration ROUND = Duration.ofSeconds(1);

  /** A frame may be lost by chance, so a size is too large only when it fails in every round. */
  private static final int ROUNDS = 3;

  private static final int ROUNDS_BETWEEN_CHECKS = 60;

  /** One check of one direction of a link. */
  private static final class Check {
    final int hostMtu;
    int round;
    @Nullable Fit largest;

    Check(int hostMtu) {
      this.hostMtu = hostMtu;
    }
  }

  private final AppContext context;
  private final Optional<Integer> configuredMtu;
  private final Tagging tagging;
  private final Predicate<DatapathId> catchesProbes;
  private final long secret = new SecureRandom().nextLong();

  /** By the port at which the probes arrive. */
  private final Map<PortId, Check> checks = new HashMap<>();

  private final Map<PortId, Finding> findings = new HashMap<>();

  MtuCheck(
      AppContext context,
      Optional<Integer> configuredMtu,
      Tagging tagging,
      Predicate<DatapathId> catchesProbes) {
    this.context = context;
    this.configuredMtu = configuredMtu;
    this.tagging = tagging;
    this.catchesProbes = catchesProbes;
  }

  static Rule catchProbes(Layout layout) {
    return Rule.of(layout.entryTable(), Tagging.PRIORITY + 1, Match.ANY.ethDst(ADDRESS))
        .apply(Action.toController());
  }

  void start() {
    context.packets().onPacket(this::receive);
    context.every(ROUND, this::probeAll);
  }

  /** Returns the worse of the findings for the link's two directions, once it has both. */
  Optional<Finding> finding(Link link) {
    Finding forth = findings.get(link.to());
    Finding back = findings.get(link.from());
    return forth == null || back == null
        ? Optional.empty()
        : Optional.of(forth.fit().compareTo(back.fit()) <= 0 ? forth : back);
  }

  private void probeAll() {
    Topology topology = context.network().topology();
    Set<PortId> ends = topology.links().stream().map(Link::to).collect(Collectors.toSet());
    checks.keySet().retainAll(ends);
    findings.keySet().retainAll(ends);
    int hostMtu = configuredMtu.orElseGet(() -> largestEdgeMtu(topology));
    for (Link link : topology.links()) {
      if (catchesProbes.test(link.to().switchId())) {
        probe(link, hostMtu);
      }
    }
  }

  private void probe(Link link, int hostMtu) {
    Check check = checks.get(link.to());
    if (check == null
        || check.hostMtu != hostMtu
        || check.round >= (check.largest == null ? ROUNDS : ROUNDS_BETWEEN_CHECKS)) {
      check = new Check(hostMtu);
      checks.put(link.to(), check);
    }
    if (check.round < ROUNDS && check.largest != Fit.EVERYTHING) {
      for (Fit fit : Fit.values()) {
        context.packets().send(link.from(), frame(fit, hostMtu));
      }
    } else if (check.largest != null) {
      findings.put(link.to(), new Finding(check.largest, hostMtu));
    }
    check.round++;
  }

  private int largestEdgeMtu(Topology topology) {
    return topology.switches().stream()
        .flatMap(
            each ->
                each.ports().stream()
                    .filter(Port::facesHosts)
                    .map(port -> new PortId(each.id(), port.number())))
        .flatMapToInt(port -> context.ovsdb().mtu(port).stream())
        .map(mtu -> Math.max(SMALL, Math.min(mtu, FortifySettings.LARGEST_MTU)))
        .max()
        .orElse(USUAL_MTU);
  }

  private Packet frame(Fit fit, int hostMtu) {
    return new Packet(
        Bytes.build(
            out -> {
              Bits.of(ADDRESS.value()).writeTo(out, 6);
              Bits.of(ADDRESS.value()).writeTo(out, 6);
              tagging.writeHeaders(out, fit == Fit.EVERYTHING, EXPERIMENTAL_TYPE);
              out.writeZero((fit == Fit.SMALL_PACKETS ? SMALL : hostMtu) - TRAILER);
              out.writeLong(secret).writeByte(fit.ordinal());
            }));
  }

  private void receive(Arrival arrival) {
    Bytes bytes = arrival.packet().bytes();
    if (bytes.number(bytes.length() - TRAILER, Long.BYTES) == secret) {
      Fit fit = Fit.values()[bytes.u8(bytes.length() - 1) % Fit.values().length];
      context.execute(() -> arrived(arrival.port(), fit));
    }
  }

  private void arrived(PortId port, Fit fit) {
    Check check = checks.get(port);
    if (check != null && (check.largest == null || fit.compareTo(check.largest) > 0)) {
      check.largest = fit;
      if (fit == Fit.EVERYTHING) {
        findings.put(port, new Finding(fit, check.hostMtu));
      }
    }
  }
}
