package dev.holdfast.apps.flowbricks;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Subfield;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The changes to a packet that can wait in registers, in the order of an action set. Each has the
 * bit of register 0 that its position gives, to say that it is pending.
 */
enum Change {
  POP_VLAN,
  PUSH_VLAN,
  DECREMENT_TTL,
  VLAN_ID(new Subfield(Field.REG0, 20, 12)),
  ETH_SRC(Subfield.of(Field.REG4), new Subfield(Field.REG6, 0, 16)),
  ETH_DST(Subfield.of(Field.REG5), new Subfield(Field.REG6, 16, 16)),
  IPV4_SRC(Subfield.of(Field.REG1)),
  IPV4_DST(Subfield.of(Field.REG2)),
  DSCP(new Subfield(Field.REG0, 14, 6)),
  SOURCE_PORT(new Subfield(Field.REG3, 0, 16)),
  DESTINATION_PORT(new Subfield(Field.REG3, 16, 16));

  static final Subfield ALL_PENDING = new Subfield(Field.REG0, 0, values().length);

  private static final Match TAGGED = Match.parse("vlan_vid=0x1000/0x1000");

  /** Where the value waits, from its low bits up. */
  @SuppressWarnings("ImmutableEnumChecker") // Subfields are records of numbers.
  private final List<Subfield> store;

  Change(Subfield... store) {
    this.store = List.of(store);
  }

  static Optional<Change> of(Action action) {
    if (action instanceof Action.SetField set) {
      return Optional.ofNullable(
          switch (set.field()) {
            case VLAN_VID -> VLAN_ID;
            case ETH_SRC -> ETH_SRC;
            case ETH_DST -> ETH_DST;
            case IPV4_SRC -> IPV4_SRC;
            case IPV4_DST -> IPV4_DST;
            case IP_DSCP -> DSCP;
            case TCP_SRC, UDP_SRC, SCTP_SRC -> SOURCE_PORT;
            case TCP_DST, UDP_DST, SCTP_DST -> DESTINATION_PORT;
            default -> null;
          });
    }
    return Optional.ofNullable(
        Map.of(
                Action.popVlan(),
                POP_VLAN,
                Action.pushVlan(),
                PUSH_VLAN,
                new Action.DecrementTtl(),
                DECREMENT_TTL)
            .get(action));
  }

  Subfield pending() {
    return new Subfield(Field.REG0, ordinal(), 1);
  }

  /** Returns the actions that make this action, which must be such a change, pending. */
  List<Action> defer(Action action) {
    List<Action> loads = new ArrayList<>();
    long value = action instanceof Action.SetField set ? set.value().low() : 0;
    for (Subfield part : store) {
      loads.add(Steering.load(part, value & (1L << part.width()) - 1));
      value >>>= part.width();
    }
    loads.add(Steering.load(pending(), 1));
    return loads;
  }

  /** Returns, for each kind of packet that can have this change, the actions that make it. */
  Map<Match, List<Action>> execution() {
    Map<Match, List<Action>> ways = new LinkedHashMap<>();
    switch (this) {
      case POP_VLAN -> ways.put(TAGGED, List.of(Action.popVlan()));
      case PUSH_VLAN -> ways.put(Match.ANY, List.of(Action.pushVlan()));
      case VLAN_ID -> ways.put(TAGGED, moveTo(Field.VLAN_VID));
      case ETH_SRC, ETH_DST -> ways.put(Match.ANY, moveTo(Field.valueOf(name())));
      case IPV4_SRC, IPV4_DST -> ways.put(Match.parse("ip"), moveTo(Field.valueOf(name())));
      case DECREMENT_TTL, DSCP -> {
        List<Action> actions =
            this == DSCP ? moveTo(Field.IP_DSCP) : List.of(new Action.DecrementTtl());
        List.of("ip", "ipv6").forEach(protocol -> ways.put(Match.parse(protocol), actions));
      }
      case SOURCE_PORT, DESTINATION_PORT -> {
        for (String protocol : List.of("TCP", "UDP", "SCTP")) {
          Field field = Field.valueOf(protocol + (this == SOURCE_PORT ? "_SRC" : "_DST"));
          ways.put(Match.parse(protocol), moveTo(field));
          ways.put(Match.parse(protocol + "6"), moveTo(field));
        }
      }
    }
    return ways;
  }

  private List<Action> moveTo(Field field) {
    List<Action> moves = new ArrayList<>();
    int offset = 0;
    for (Subfield part : store) {
      moves.add(new Action.Move(part, new Subfield(field, offset, part.width())));
      offset += part.width();
    }
    return moves;
  }
}
