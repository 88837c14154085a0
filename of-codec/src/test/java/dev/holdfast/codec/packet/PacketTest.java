package dev.holdfast.codec.packet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.wire.Bytes;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PacketTest {
  private static final String MACS = "000000000002000000000001";
  private static final String UDP =
      "0800" + "45b9001c00000000401100000a0000010a000002" + "04d2138900080000";
  private static final String TCP6_AFTER_OPTIONS =
      "86dd"
          + "60000000001c0040"
          + "fd00"
          + "0".repeat(27)
          + "1"
          + "fd00"
          + "0".repeat(27)
          + "2"
          + "0600000000000000"
          + "04d20050";

  private static Match headers(String hex) {
    return new Packet(Bytes.fromHex(MACS + hex)).headers();
  }

  @Test
  void readsUdpBehindOneTagButNotTwo() {
    Match udp =
        Match.parse(
            "udp,nw_src=10.0.0.1,nw_dst=10.0.0.2,tp_src=1234,tp_dst=5001,ip_dscp=46,ip_ecn=1");
    assertThat(udp.with(Field.VLAN_VID, 0).covers(headers(UDP))).isTrue();
    assertThat(udp.vlan(7).with(Field.VLAN_PCP, 1).covers(headers("81002007" + UDP))).isTrue();
    assertThat(udp.covers(headers("8100200781000008" + UDP))).isFalse();
  }

  @Test
  void skipsIpv6Options() {
    assertThat(Match.parse("tcp6,ipv6_dst=fd00::2,tp_dst=80").covers(headers(TCP6_AFTER_OPTIONS)))
        .isTrue();
  }

  @Test
  void findsNoPortsInALaterFragment() {
    assertThat(headers(UDP.replace("001c00000000", "001c000000b9")).term(Field.UDP_DST)).isNull();
  }

  @Property
  void readsWhatIsLeftOfAShortPacket(@ForAll @IntRange(min = 2, max = 54) int length) {
    assertThat(
            headers(TCP6_AFTER_OPTIONS.substring(0, 2 * length))
                .requires(Field.ETH_TYPE, EtherType.IPV6))
        .isTrue();
  }

  @Test
  void solicitsWithoutClaimingAnAddress() {
    MacAddress from = new MacAddress(1);
    MacAddress host = new MacAddress(2);
    assertThat(
            Match.parse("arp,arp_op=1,arp_spa=0.0.0.0,arp_tpa=10.0.0.2")
                .covers(Solicitations.of(from, host, IpAddress.parse("10.0.0.2")).headers()))
        .isTrue();
    assertThat(
            Match.parse("icmp6,icmp_type=135,nd_target=fd00::2")
                .covers(Solicitations.of(from, host, IpAddress.parse("fd00::2")).headers()))
        .isTrue();
  }
}
