package dev.holdfast.core.topology;

import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.pipeline.ControllerAddresses;
import io.netty.buffer.ByteBuf;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Optional;

/**
 * Writes and checks discovery probes. Each is LLDP that names its port and time, signed with a key
 * that never leaves this process. Thread-safe.
 */
public final class Probes {
  /** Bridges never forward to this address, so such a probe crosses only a cable. */
  private static final MacAddress NEAREST_BRIDGE = new MacAddress(0x0180_c200_000eL);

  /** Bridges flood to this one, so such a probe shows which ports share an unmanaged bridge. */
  private static final MacAddress SEGMENT = new MacAddress(0x0348_4600_0001L);

  private static final int SEGMENT_TYPE = 0x8942;
  private static final int LOCALLY_ASSIGNED = 7;
  private static final int SIGNATURE_LENGTH = 16;

  private static final int SWITCH_AT = Packet.MIN_LENGTH + 3;
  private static final int PORT_AT = SWITCH_AT + 8 + 3;
  private static final int TIME_AT = PORT_AT + 4 + 4 + 6;
  private static final int SIGNATURE_AT = TIME_AT + 8;

  /** A genuine probe: where and when it was sent, and whether it is the kind that needs a cable. */
  public record Probe(PortId from, long sentAt, boolean direct) {}

  private final HashFunction signer;

  public Probes() {
    byte[] key = new byte[32];
    new SecureRandom().nextBytes(key);
    signer = Hashing.hmacSha256(key);
  }

  Packet write(Probe probe) {
    return Packet.of(
        probe.direct() ? NEAREST_BRIDGE : SEGMENT,
        ControllerAddresses.PROBE,
        probe.direct() ? EtherType.LLDP : SEGMENT_TYPE,
        out -> {
          tlv(out, 1, 9).writeByte(LOCALLY_ASSIGNED).writeLong(probe.from().switchId().value());
          tlv(out, 2, 5).writeByte(LOCALLY_ASSIGNED).writeInt(probe.from().number());
          tlv(out, 3, 2).writeShort(120);
          tlv(out, 127, 12 + SIGNATURE_LENGTH)
              .writeMedium(0x024846)
              .writeByte(1)
              .writeLong(probe.sentAt())
              .writeBytes(sign(probe));
          tlv(out, 0, 0);
        });
  }

  /** Returns the probe if this process signed it. */
  public Optional<Probe> read(Packet packet) {
    Bytes bytes = packet.bytes();
    if (bytes.length() < SIGNATURE_AT + SIGNATURE_LENGTH) {
      return Optional.empty();
    }
    PortId from = new PortId(new DatapathId(bytes.number(SWITCH_AT, 8)), bytes.i32(PORT_AT));
    Probe probe = new Probe(from, bytes.number(TIME_AT, 8), bytes.u16(12) == EtherType.LLDP);
    byte[] signature = bytes.slice(SIGNATURE_AT, SIGNATURE_AT + SIGNATURE_LENGTH).toArray();
    return MessageDigest.isEqual(signature, sign(probe)) ? Optional.of(probe) : Optional.empty();
  }

  private byte[] sign(Probe probe) {
    return Arrays.copyOf(
        signer
            .newHasher()
            .putLong(probe.from().switchId().value())
            .putInt(probe.from().number())
            .putLong(probe.sentAt())
            .putBoolean(probe.direct())
            .hash()
            .asBytes(),
        SIGNATURE_LENGTH);
  }

  private static ByteBuf tlv(ByteBuf out, int type, int length) {
    return out.writeShort(type << 9 | length);
  }
}
