package dev.holdfast.core.pipeline;

import com.google.common.collect.ImmutableList;
import dev.holdfast.api.app.Needs;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Plans the rules that every switch has, whatever its ports: the frame that apps fit into. */
final class FramePlanner {
  static final Match MULTICAST =
      Match.ANY.with(Field.ETH_DST, MacAddress.MULTICAST_BIT, MacAddress.MULTICAST_BIT);

  private static final Match BRIDGE_LOCAL =
      Match.parse("eth_dst=01:80:c2:00:00:00/ff:ff:ff:ff:ff:f0");
  private static final List<Match> NEIGHBOUR_TRAFFIC =
      Stream.of("arp", "icmp6,icmp_type=135", "icmp6,icmp_type=136").map(Match::parse).toList();
  private static final List<Match> COMMON_TRAFFIC =
      Stream.of("arp", "ip", "ipv6").map(Match::parse).toList();
  private static final int HEADERS_ONLY = 128;

  private final Layout layout;
  private final List<Rule> rules = new ArrayList<>();

  private FramePlanner(Layout layout) {
    this.layout = layout;
  }

  /** Returns the rules with later tables first, so that no packet is sent to an empty table. */
  static List<Rule> plan(Layout layout) {
    FramePlanner planner = new FramePlanner(layout);
    planner.entrance();
    planner.addresses();
    planner.rules.add(
        Rule.of(Tables.DISPATCH, 65000, Match.ANY.ethDst(ControllerAddresses.SOLICITOR)));
    if (layout.relays()) {
      planner.rules.add(miss(Tables.DISPATCH).thenGoto(Tables.RELAYED));
    } else {
      planner.dispatch();
    }
    return ImmutableList.sortedCopyOf(
        Comparator.comparingInt(Rule::table).reversed(), planner.rules);
  }

  private void entrance() {
    boolean protects = layout.has(Needs.Role.PROTECTION);
    rules.add(
        Rule.of(Tables.DISCOVERY, 65000, Match.ANY.ethSrc(ControllerAddresses.PROBE))
            .apply(Action.toController()));
    int next = protects ? Tables.PROTECTION : Tables.ADMISSION;
    rules.add(miss(Tables.DISCOVERY).thenGoto(next));
    // Common traffic passes before its source is looked at. Open vSwitch then caches an entry for
    // each destination, not each pair, and checks its cache that much sooner after a repair.
    COMMON_TRAFFIC.forEach(
        match -> rules.add(Rule.of(Tables.DISCOVERY, 65001, match).thenGoto(next)));
    if (protects) {
      rules.add(miss(Tables.PROTECTION).thenGoto(Tables.ADMISSION));
    }
    Rule stranger = miss(Tables.ADMISSION).apply(Action.toController());
    rules.add(layout.relays() ? stranger.thenGoto(Tables.DISPATCH) : stranger);
  }

  private void addresses() {
    for (Match protocol : COMMON_TRAFFIC) {
      rules.add(
          Rule.of(Tables.ADDRESSES, 100, protocol)
              .apply(new Action.Output(Ports.CONTROLLER, HEADERS_ONLY))
              .thenGoto(Tables.DISPATCH));
    }
    for (String unspecified : List.of("ip,nw_src=0.0.0.0", "ipv6,ipv6_src=::")) {
      rules.add(
          Rule.of(Tables.ADDRESSES, HostRules.KNOWN_ADDRESS, Match.parse(unspecified))
              .thenGoto(Tables.DISPATCH));
    }
    rules.add(miss(Tables.ADDRESSES).thenGoto(Tables.DISPATCH));
  }

  private void dispatch() {
    rules.add(Rule.of(Tables.DISPATCH, 50000, MULTICAST).thenGoto(Tables.FLOOD));
    rules.add(Rule.of(Tables.FLOOD, 300, BRIDGE_LOCAL));
    rules.add(miss(Tables.DISPATCH).thenGoto(Tables.REMAINING));
    for (Layout.Share share : layout.shares()) {
      Needs.Role role = share.needs().role();
      if (role == Needs.Role.CLAIMED_TRAFFIC || role == Needs.Role.REMAINING_TRAFFIC) {
        route(share);
      }
    }
    if (!layout.has(Needs.Role.REMAINING_TRAFFIC)) {
      NEIGHBOUR_TRAFFIC.forEach(
          match -> rules.add(Rule.of(Tables.REMAINING, 1, match).apply(Action.toController())));
    }
  }

  private void route(Layout.Share share) {
    Pipeline pipeline = share.pipeline();
    int table = pipeline.firstTable();
    rules.add(miss(table).apply(Action.toController()));
    for (Match claim : share.needs().claims()) {
      // A claim inside another fixes more bits, and so comes first.
      int bits = claim.terms().stream().mapToInt(term -> term.mask().bitCount()).sum();
      rules.add(Rule.of(Tables.DISPATCH, 1000 + bits, claim).thenGoto(table));
    }
    if (share.needs().seesSolicitations()) {
      for (String solicitation : List.of("arp", "icmp6,icmp_type=135")) {
        Match match = MULTICAST.intersect(Match.parse(solicitation)).orElseThrow();
        rules.add(
            Rule.of(Tables.DISPATCH, 55000, match)
                .apply(new Action.Resubmit(Tables.FLOOD))
                .thenGoto(table));
      }
    }
    if (pipeline.tagCount() > 0) {
      Match tagged =
          Match.ANY.with(
              Field.VLAN_VID, Field.VLAN_PRESENT | pipeline.firstTag(), -pipeline.tagCount());
      rules.add(Rule.of(Tables.DISPATCH, 60000, tagged).thenGoto(table));
      // Only hosts' packets cross the address table, and a host must not steer with an app's tags.
      rules.add(Rule.of(Tables.ADDRESSES, 300, tagged));
    }
  }

  private static Rule miss(int table) {
    return Rule.of(table, 0, Match.ANY);
  }
}
