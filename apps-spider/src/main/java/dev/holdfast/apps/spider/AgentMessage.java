package dev.holdfast.apps.spider;

import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.wire.Bytes;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * The frames between the controller and the agent of a port; {@code heartbeat.bpf.c} has the other
 * half. The controller sends one out of the port. An agent catches it, fills in its state, and
 * hands it back to the switch. With no agent it reaches the neighbour, which drops it.
 */
final class AgentMessage {
  /** A group address, which no host's frame may have as its source. */
  static final MacAddress SOURCE = MacAddress.parse("03:53:50:49:44:52");

  private static final MacAddress DESTINATION = MacAddress.parse("02:53:50:49:44:52");
  private static final int ETHER_TYPE = 0x88b5;
  private static final int LENGTH = 60;

  // Offsets in the tagged frame.
  private static final int KIND = 18;
  private static final int STATE = 19;
  private static final int TIMERS_END = 34;
  private static final int REQUESTS = 36;
  private static final int FAILURES = 44;

  private static final int REPORT = 7;
  private static final int ARMED = 1;
  private static final int DOWN = 2;

  /** What the controller wants. All but the last are answered with a report. */
  enum Order {
    QUERY(4),
    ARM(5),
    DISARM(6);

    private final int code;

    Order(int code) {
      this.code = code;
    }
  }

  /**
   * An agent's account of its port.
   *
   * @param requests heartbeats asked for
   * @param failures times that it has declared the port down
   */
  record Report(boolean armed, boolean down, long requests, long failures) {}

  private AgentMessage() {}

  static Packet write(Order order, Tags tags, SpiderSettings.Heartbeat timers) {
    return Packet.of(
        DESTINATION,
        SOURCE,
        EtherType.VLAN,
        out -> {
          out.writeShort(tags.heartbeat()).writeShort(ETHER_TYPE);
          out.writeByte(order.code).writeByte(0).writeShort(tags.pipeline().tagCount());
          for (Duration timer : List.of(timers.silence(), timers.timeout(), timers.retry())) {
            out.writeInt((int) (timer.toNanos() / 1000));
          }
          out.writeZero(LENGTH - TIMERS_END);
        });
  }

  static Optional<Report> read(Packet packet) {
    Bytes bytes = packet.bytes();
    if (!packet.source().equals(SOURCE)
        || bytes.length() < LENGTH
        || bytes.number(KIND, 1) != REPORT) {
      return Optional.empty();
    }
    long state = bytes.number(STATE, 1);
    return Optional.of(
        new Report(
            (state & ARMED) != 0,
            (state & DOWN) != 0,
            bytes.number(REQUESTS, 8),
            bytes.number(FAILURES, 8)));
  }
}
