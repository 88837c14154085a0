package dev.holdfast.apps.inflex;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.wire.Bytes;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MarkTest {
  private static Packet packet(int type, String header) {
    return Packet.of(new MacAddress(1), new MacAddress(2), type, Bytes.fromHex(header)::writeTo);
  }

  private static Packet ipv4(int tos, int identification) {
    ByteBuffer header =
        ByteBuffer.wrap(Bytes.fromHex("4500001400000000401100000a0000010a000002").toArray());
    header.put(1, (byte) tos).putShort(4, (short) identification);
    int sum = IntStream.range(0, 10).map(word -> header.getChar(2 * word)).sum();
    sum = (sum & 0xffff) + (sum >>> 16);
    header.putShort(10, (short) ~(sum + (sum >>> 16)));
    return packet(EtherType.IPV4, HexFormat.of().formatHex(header.array()));
  }

  @Test
  void theLabelIsAboveTheEchoBitAndTheFlag() {
    assertThat(Mark.on(5).dscp()).isEqualTo(0b0101_0_1);
    assertThat(Mark.of(ipv4(0b1001_1_1_10, 0).headers())).contains(Mark.reply(9));
    assertThat(Mark.of(ipv4(46 << 2, 0).headers())).isEmpty();
  }

  @Test
  void erasingKeepsEcnAndTheChecksumRight() {
    for (int identification = 0; identification <= 0xffff; identification++) {
      assertThat(Mark.erase(ipv4(0xfe, identification))).isEqualTo(ipv4(0x02, identification));
    }
  }

  @Test
  void erasesInIpv6AndBehindATag() {
    String rest = "1234500003b40" + "0".repeat(64);
    assertThat(Mark.erase(packet(EtherType.VLAN, "000786dd6ff" + rest)))
        .isEqualTo(packet(EtherType.VLAN, "000786dd603" + rest));
  }

  @Test
  void leavesOtherClassesAlone() {
    assertThat(Mark.erase(ipv4(46 << 2, 7))).isEqualTo(ipv4(46 << 2, 7));
  }
}
