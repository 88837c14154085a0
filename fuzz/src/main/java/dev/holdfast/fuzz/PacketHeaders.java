package dev.holdfast.fuzz;

import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.wire.Bytes;

/** An Ethernet frame, of which none may be refused. */
public final class PacketHeaders {
  private PacketHeaders() {}

  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length >= Packet.MIN_LENGTH) {
      Packet packet = new Packet(Bytes.copyOf(input));
      Match headers = packet.headers();
      checkState(
          headers.requires(Field.ETH_DST, packet.destination().value())
              && headers.requires(Field.ETH_SRC, packet.source().value()),
          "wrong addresses in %s",
          headers);
      checkState(
          MatchWire.read(Bytes.build(out -> MatchWire.write(out, headers)).reader())
              .equals(headers),
          "written and read, %s changes",
          headers);
    }
  }
}
