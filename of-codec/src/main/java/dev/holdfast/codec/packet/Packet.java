package dev.holdfast.codec.packet;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;

/** An Ethernet frame, parsed only as far as a caller asks. */
public record Packet(Bytes bytes) {
  /** The length of an Ethernet header, which is the least that a packet has. */
  public static final int MIN_LENGTH = 14;

  public Packet {
    checkArgument(bytes.length() >= MIN_LENGTH, "%s bytes are no Ethernet frame", bytes.length());
  }

  /** Builds an untagged frame. */
  public static Packet of(
      MacAddress destination, MacAddress source, int etherType, Consumer<ByteBuf> payload) {
    return new Packet(
        Bytes.build(
            out -> {
              Bits.of(destination.value()).writeTo(out, 6);
              Bits.of(source.value()).writeTo(out, 6);
              payload.accept(out.writeShort(etherType));
            }));
  }

  public MacAddress destination() {
    return addressAt(0);
  }

  public MacAddress source() {
    return addressAt(6);
  }

  private MacAddress addressAt(int offset) {
    return new MacAddress(
        (long) bytes.u16(offset) << 32 | Integer.toUnsignedLong(bytes.i32(offset + 2)));
  }

  /**
   * Returns the header fields as an exact match, so that {@code match.covers(packet.headers())}
   * says whether a rule would match. A header that is cut short ends the list; it is no error. As
   * on a switch, the fields behind one VLAN tag are seen and those behind two are not.
   */
  public Match headers() {
    return new HeaderParser(bytes).parse();
  }
}
