package dev.holdfast.verifier.pipeline;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Group.Bucket;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Learn;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/**
 * Seeded rules, groups and packets for one switch with ports 1 to {@link #PORTS}. Values come from
 * small sets, so that packets do hit rules. Open vSwitch accepts all that it makes.
 */
public final class RandomPipeline {
  public static final int PORTS = 4;
  private static final int TABLES = 5;
  private static final int GROUPS = 8;
  private static final int LEARNT_TABLE = TABLES;

  public final List<Rule> rules = new ArrayList<>();
  public final List<Group> groups = new ArrayList<>();

  private final Random random;
  private final boolean learns;

  public RandomPipeline(long seed, boolean learns) {
    random = new Random(seed);
    this.learns = learns;
    for (int id = 1; id <= GROUPS; id++) {
      groups.add(group(id));
    }
    for (int table = 0; table < TABLES; table++) {
      for (int priority = chance(0.8) ? 0 : 1; priority < 8; priority++) {
        rules.add(rule(table, priority));
      }
    }
  }

  public int port() {
    return 1 + random.nextInt(PORTS);
  }

  public boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  public Match packet() {
    String protocol = pick("udp", "udp", "tcp", "udp6", "arp", "mpls");
    String fields =
        switch (protocol) {
          case "arp" -> "arp_op=" + pick(1, 2);
          case "mpls" -> "mpls_bos=1,mpls_label=" + pick(16, 17);
          case "udp6" -> "tp_dst=80,ipv6_dst=" + pick("fd00::1", "fd00:1::1");
          default ->
              "nw_src=10.0.0.%d,nw_dst=10.0.%d.1,tp_dst=%d,ip_dscp=%d"
                  .formatted(pick(1, 2), pick(0, 1), pick(80, 81), pick(0, 10));
        };
    return Match.parse(protocol + "," + fields)
        .with(Field.ETH_SRC, pick(1, 2))
        .with(Field.ETH_DST, pick(1, 2, 3))
        .with(Field.VLAN_VID, chance(0.4) ? Field.VLAN_PRESENT | pick(10, 11) : 0);
  }

  private Rule rule(int table, int priority) {
    Match match = priority == 0 ? Match.ANY : match();
    Instructions instructions = Instructions.NONE.withApply(applied(table, match));
    if (chance(0.1)) {
      instructions = instructions.withClear();
    }
    if (chance(0.25)) {
      instructions = instructions.withWrite(written(match));
    }
    if (chance(0.3)) {
      instructions = instructions.withMetadata(random.nextInt(4), pick(1, 2, 3));
    }
    if (table < TABLES - 1 && chance(0.7)) {
      instructions =
          instructions.withGoto(table + 1 + random.nextInt(Math.min(2, TABLES - 1 - table)));
    }
    return Rule.of(table, priority, match).with(instructions);
  }

  private Match match() {
    Match match = Match.ANY;
    for (int i = random.nextInt(2); i < 2; i++) {
      String condition =
          pick(
              "in_port=" + port(),
              "eth_src=00:00:00:00:00:0" + pick(1, 2),
              "eth_dst=00:00:00:00:00:02/00:00:00:00:00:0" + pick(2, 3),
              "metadata=" + pick("1/1", "2/2", "0/3"),
              "reg1=" + pick("1/1", "0x20/0xf0", "0"),
              "vlan_vid=" + pick("0", "0x1000/0x1000", "0x100a"),
              "vlan_vid=0x1000/0x1000,vlan_pcp=" + pick(0, 3),
              pick("ip,nw_dst=10.0.1.0/24", "ip,ip_dscp=10", "udp,tp_dst=80", "ip"),
              pick("ipv6,ipv6_dst=fd00::/32", "arp,arp_op=1", "mpls,mpls_label=16", "mpls"));
      match = match.intersect(Match.parse(condition)).orElse(match);
    }
    return match;
  }

  /** The switch refuses an action on a header that the match and earlier actions do not promise. */
  private List<Action> applied(int table, Match match) {
    List<Action> actions = new ArrayList<>();
    Term vlan = match.term(Field.VLAN_VID);
    if (match.requires(Field.ETH_TYPE, EtherType.IPV4) && chance(0.6)) {
      actions.add(
          pick(
              new Action.DecrementTtl(),
              Action.set(Field.IP_DSCP, 10),
              Action.set(Field.IPV4_DST, 0x0a000101)));
    }
    if (vlan != null && !vlan.value().isZero() && chance(0.7)) {
      actions.add(pick(Action.popVlan(), Action.setVlan(11), Action.set(Field.VLAN_PCP, 3)));
    } else if (chance(0.12)) {
      actions.addAll(List.of(Action.pushVlan(), Action.setVlan(pick(10, 12))));
    }
    if (match.requires(Field.ETH_TYPE, EtherType.MPLS) && chance(0.7)) {
      Subfield label = new Subfield(Field.MPLS_LABEL, 0, 4);
      actions.add(
          pick(
              Action.set(Field.MPLS_TC, 2),
              new Action.Move(label, new Subfield(Field.REG1, 0, 4))));
    }
    for (int i = random.nextInt(4); i < 3; i++) {
      actions.add(
          switch (random.nextInt(learns ? 9 : 7)) {
            case 0, 1 -> output();
            case 2, 3 -> Action.group(1 + random.nextInt(GROUPS));
            case 4 ->
                new Action.Resubmit(chance(0.01) ? 0 : table + 1 + random.nextInt(TABLES - table));
            case 7 -> learn();
            case 8 -> new Action.Resubmit(LEARNT_TABLE);
            default -> setter();
          });
    }
    return actions;
  }

  private Action learn() {
    Subfield low = new Subfield(Field.REG1, 0, 8);
    return new Learn(
        LEARNT_TABLE,
        5,
        0,
        0,
        0,
        0,
        List.of(
            new Learn.MatchField(
                Subfield.of(Field.ETH_DST), Subfield.of(pick(Field.ETH_SRC, Field.ETH_DST))),
            pick(
                new Learn.LoadValue(low, Bits.of(0x21)),
                new Learn.LoadField(new Subfield(Field.ETH_SRC, 0, 8), low))));
  }

  private List<Action> written(Match match) {
    List<Action> actions = new ArrayList<>();
    for (int i = random.nextInt(3); i < 3; i++) {
      actions.add(pick(output(), output(), setter(), Action.group(1 + random.nextInt(GROUPS))));
    }
    if (match.term(Field.VLAN_VID) == null && chance(0.3)) {
      actions.add(Action.pushVlan());
    }
    return actions;
  }

  private Action output() {
    return Action.output(
        chance(0.7)
            ? port()
            : pick(Ports.IN_PORT, Ports.IN_PORT, Ports.ALL, Ports.FLOOD, Ports.CONTROLLER));
  }

  private Action setter() {
    return pick(
        Action.set(Field.ETH_DST, pick(2, 3)),
        Action.set(Field.ETH_SRC, pick(1, 2)),
        Action.set(Field.IN_PORT, random.nextInt(PORTS + 1)),
        Action.set(Field.REG1, pick(1, 0x20)),
        new Action.Load(2, new Subfield(Field.REG1, 4, 4)),
        new Action.Move(new Subfield(Field.ETH_SRC, 0, 2), new Subfield(Field.METADATA, 0, 2)));
  }

  /** A group chains to, and watches, only those with lower ids. */
  private Group group(int id) {
    Group.Type type =
        pick(
            Group.Type.ALL,
            Group.Type.INDIRECT,
            Group.Type.FAST_FAILOVER,
            learns ? Group.Type.FAST_FAILOVER : Group.Type.SELECT);
    List<Bucket> buckets = new ArrayList<>();
    for (int i = type == Group.Type.INDIRECT ? 1 : 1 + random.nextInt(3); i > 0; i--) {
      List<Action> actions = bucket(id);
      int weight = type == Group.Type.SELECT ? 1 : 0;
      if (type == Group.Type.ALL || type == Group.Type.INDIRECT) {
        buckets.add(Bucket.of(actions));
      } else if (id > 1 && chance(0.25)) {
        buckets.add(new Bucket(weight, Ports.ANY, 1 + random.nextInt(id - 1), actions));
      } else {
        buckets.add(new Bucket(weight, port(), Group.ANY, actions));
      }
    }
    return new Group(id, type, buckets);
  }

  /** The order is shuffled, since a bucket is a set. */
  private List<Action> bucket(int id) {
    List<Action> actions = new ArrayList<>();
    actions.add(
        switch (random.nextInt(8)) {
          case 0, 1 -> id > 1 ? Action.group(1 + random.nextInt(id - 1)) : output();
          case 2 -> new Action.Resubmit(chance(0.1) ? TABLES - 1 : LEARNT_TABLE);
          default -> output();
        });
    if (chance(0.3)) {
      actions.add(pick(setter(), output()));
    }
    switch (random.nextInt(10)) {
      case 0 -> actions.addAll(List.of(Action.pushVlan(), Action.setVlan(12)));
      case 1 -> actions.add(Action.popVlan());
      // Much that could follow a change of labels needs a second pass, which a trace does not show.
      case 2 -> {
        return List.of(
            output(), Action.set(Field.MPLS_LABEL, 16), new Action.PushMpls(EtherType.MPLS));
      }
      case 3 -> {
        return List.of(new Action.PushMpls(EtherType.MPLS), output());
      }
      case 4 -> {
        return List.of(Action.output(port()), new Action.PopMpls(EtherType.IPV4));
      }
      default -> {}
    }
    Collections.rotate(actions, actions.size() - 1);
    return actions;
  }

  @SafeVarargs
  private <T> T pick(T... options) {
    return options[random.nextInt(options.length)];
  }
}
