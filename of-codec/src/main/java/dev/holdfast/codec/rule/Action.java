package dev.holdfast.codec.rule;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.MatchPrinter;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.wire.Bytes;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Something that a switch does to a packet. Each prints in the syntax of {@code ovs-ofctl}. Later
 * releases may add kinds, so code that tells them apart needs a default case.
 */
public interface Action {
  /** Sends the packet out of a port. A switch ignores output to the port the packet came by. */
  static Action output(int port) {
    return new Output(port, port == Ports.CONTROLLER ? Output.WHOLE_PACKET : 0);
  }

  /** Sends the whole packet to the controller, which hands it to the rule's owner. */
  static Action toController() {
    return output(Ports.CONTROLLER);
  }

  static Action group(int id) {
    return new ToGroup(id);
  }

  static Action set(Field field, long value) {
    return new SetField(field, Bits.of(value));
  }

  /** Sets the VLAN id of the outer tag. */
  static Action setVlan(int id) {
    return set(Field.VLAN_VID, Field.VLAN_PRESENT | id);
  }

  /** Pushes an 802.1Q tag. */
  static Action pushVlan() {
    return new PushVlan(EtherType.VLAN);
  }

  static Action popVlan() {
    return new PopVlan();
  }

  /** Prints a list of actions; an empty one drops the packet. */
  static String print(List<Action> actions) {
    return actions.isEmpty()
        ? "drop"
        : actions.stream().map(Action::toString).collect(Collectors.joining(","));
  }

  /** Output; {@code maxLength} bounds what is sent to the controller, and is 0 for other ports. */
  record Output(int port, int maxLength) implements Action {
    public static final int WHOLE_PACKET = 0xffff;

    @Override
    public String toString() {
      if (port == Ports.CONTROLLER) {
        return "CONTROLLER:" + maxLength;
      }
      return (Ports.isPhysical(port) ? "output:" : "") + Ports.name(port);
    }
  }

  /** Runs a group on a copy of the packet. */
  record ToGroup(int id) implements Action {
    @Override
    public String toString() {
      return "group:" + Integer.toUnsignedString(id);
    }
  }

  /** Sets a whole field. Open vSwitch allows it for {@code IN_PORT} and metadata too. */
  record SetField(Field field, Bits value) implements Action {
    @Override
    public String toString() {
      return "set_field:" + MatchPrinter.value(field, value) + "->" + field.ovsName();
    }
  }

  /** Pushes a VLAN tag. */
  record PushVlan(int etherType) implements Action {
    @Override
    public String toString() {
      return "push_vlan:" + Bits.of(etherType);
    }
  }

  /** Removes the outer VLAN tag. */
  record PopVlan() implements Action {
    @Override
    public String toString() {
      return "pop_vlan";
    }
  }

  /** Pushes an MPLS label. */
  record PushMpls(int etherType) implements Action {
    @Override
    public String toString() {
      return "push_mpls:" + Bits.of(etherType);
    }
  }

  /** Removes the outer MPLS label; {@code etherType} is that of what it wrapped. */
  record PopMpls(int etherType) implements Action {
    @Override
    public String toString() {
      return "pop_mpls:" + Bits.of(etherType);
    }
  }

  /** Chooses the queue for later outputs. */
  record SetQueue(int queue) implements Action {
    @Override
    public String toString() {
      return "set_queue:" + Integer.toUnsignedString(queue);
    }
  }

  /** Lowers the IP time to live. */
  record DecrementTtl() implements Action {
    @Override
    public String toString() {
      return "dec_ttl";
    }
  }

  /** Open vSwitch: looks the packet up in a table, runs what it finds, and carries on. */
  record Resubmit(int table) implements Action {
    @Override
    public String toString() {
      return "resubmit(," + table + ")";
    }
  }

  /** Open vSwitch: writes up to 64 bits into part of a field. */
  record Load(long value, Subfield target) implements Action {
    @Override
    public String toString() {
      return "load:" + Bits.of(value) + "->" + target;
    }
  }

  /** Open vSwitch: copies bits between fields. */
  record Move(Subfield source, Subfield target) implements Action {
    public Move {
      checkArgument(source.width() == target.width(), "%s and %s differ in width", source, target);
    }

    @Override
    public String toString() {
      return "move:" + source + "->" + target;
    }
  }

  /** Any other action, as its whole wire form, carried untouched. */
  record Foreign(Bytes bytes) implements Action {
    @Override
    public String toString() {
      return "foreign(" + bytes + ")";
    }
  }
}
