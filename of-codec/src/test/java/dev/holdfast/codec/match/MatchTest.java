package dev.holdfast.codec.match;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.codec.wire.Bytes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MatchTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      udp,tp_dst=5001                              | udp,udp_dst=5001
      tp_dst = 80, TCP                             | tcp,tcp_dst=80
      tcp nw_dst=10.0.1.7/24                       | tcp,nw_dst=10.0.1.0/24
      ip,nw_src=10.0.0.0/255.0.255.0               | ip,nw_src=10.0.0.0/255.0.255.0
      ip,nw_dst=0.0.0.0/0                          | ip
      dl_type=0x86dd,nw_proto=6,ipv6_dst=fd00::/64 | tcp6,ipv6_dst=fd00::/64
      arp,nw_dst=10.0.0.1                          | arp,arp_tpa=10.0.0.1
      icmp6,icmp_type=135                          | icmp6,icmpv6_type=135
      ip,nw_tos=184                                | ip,ip_dscp=46
      dl_vlan=7,dl_src=0:0:0:0:0:A                 | eth_src=00:00:00:00:00:0a,dl_vlan=7
      dl_vlan=0xffff                               | dl_vlan=0xffff
      dl_vlan_pcp=3                                | vlan_vid=0x1000/0x1000,vlan_pcp=3
      udp,tp_src=0x1000/0xf000,reg1=5              | udp,udp_src=4096/0xf000,reg1=0x5
      """)
  void readsWhatOvsOfctlReadsAndPrintsItBack(String written, String printed) {
    Match match = Match.parse(written);
    assertThat(match).hasToString(printed).isEqualTo(Match.parse(printed));
    assertThat(MatchWire.read(Bytes.build(out -> MatchWire.write(out, match)).reader()))
        .isEqualTo(match);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      tp_dst=80                | tp_dst=80: needs one of tcp, udp
      nw_dst=10.0.0.1          | nw_dst needs ip in the match
      ipv6,nw_dst=10.0.0.1     | nw_dst needs ip in the match
      tcp,udp                  | 'udp' contradicts
      tcp,tp_dst=65536         | the largest value is 65535
      tcp,tp_dst=http          | 'http' is not a number
      ip,nw_dst=10.0.0.0/33    | a prefix is at most 32 bits
      ip,nw_dst=example.org    | is not an IP address
      ip,nw_dst=fd00::1        | take IPv4 addresses
      ip,nw_proto=6/1          | takes no mask
      tcpp                     | 'tcpp' is not a protocol
      colour=red               | no such field
      udp,tp_dst               | needs a value
      """)
  void namesWhatIsWrong(String written, String complaint) {
    assertThatThrownBy(() -> Match.parse(written))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(complaint);
  }

  @Test
  void comparesSetsOfPackets() {
    Match wide = Match.parse("ip,nw_dst=10.0.0.0/8");
    Match narrow = Match.parse("tcp,nw_dst=10.1.0.0/16");
    assertThat(wide.covers(narrow)).isTrue();
    assertThat(narrow.covers(wide)).isFalse();
    assertThat(wide.intersect(narrow)).contains(narrow);
    assertThat(wide.intersect(Match.parse("udp"))).contains(Match.parse("udp,nw_dst=10.0.0.0/8"));
    assertThat(wide.intersect(Match.parse("ip,nw_dst=11.0.0.0/8"))).isEmpty();
  }
}
