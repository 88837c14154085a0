package dev.holdfast.apps.inflex;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.wire.Bytes;
import java.nio.ByteBuffer;
import java.util.Optional;

/**
 * The INFLEX header. The six DSCP bits are, from high to low, the plane's label, the echo bit and
 * the flag. The host's side of this is in {@code inflex.bpf.c}.
 *
 * @param echo set in a host's request, and in the network's reply
 */
record Mark(int plane, boolean echo) {
  static final int MAX_PLANES = 16;
  static final int FLAG = 0b1;
  static final int ECHO = 0b10;
  static final int LABEL = 0b111100;

  private static final int LABEL_SHIFT = 2;

  static Mark on(int plane) {
    return new Mark(plane, false);
  }

  static Mark reply(int plane) {
    return new Mark(plane, true);
  }

  /** Reads a packet's mark. Legacy traffic has none. */
  static Optional<Mark> of(Match headers) {
    int dscp = (int) headers.exact(Field.IP_DSCP).orElse(0);
    return (dscp & FLAG) == 0
        ? Optional.empty()
        : Optional.of(new Mark(dscp >> LABEL_SHIFT, (dscp & ECHO) != 0));
  }

  /** Returns the packet with a DSCP of zero in place of its mark, if it has one. */
  static Packet erase(Packet packet) {
    Match headers = packet.headers();
    if (of(headers).isEmpty()) {
      return packet;
    }
    ByteBuffer frame = ByteBuffer.wrap(packet.bytes().toArray());
    int ip = Packet.MIN_LENGTH + (headers.requires(Field.VLAN_VID, 0) ? 0 : 4);
    int before = Short.toUnsignedInt(frame.getShort(ip));
    boolean isV6 = headers.requires(Field.ETH_TYPE, EtherType.IPV6);
    int after = before & (isV6 ? 0xf03f : 0xff03);
    frame.putShort(ip, (short) after);
    if (!isV6) {
      int checksum = Short.toUnsignedInt(frame.getShort(ip + 10)) + (before - after);
      frame.putShort(ip + 10, (short) (checksum + (checksum >= 0xffff ? 1 : 0)));
    }
    return new Packet(Bytes.copyOf(frame.array()));
  }

  int dscp() {
    return plane << LABEL_SHIFT | (echo ? ECHO : 0) | FLAG;
  }

  /** Returns the action that puts this mark on a packet. It leaves the ECN bits alone. */
  Action write() {
    return Action.set(Field.IP_DSCP, dscp());
  }
}
