package dev.holdfast.apps.inflex;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.settings.PortName;
import dev.holdfast.codec.match.Match;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class InflexSettingsTest {
  private static Policy.Ban ban(String match, Integer... planes) {
    return new Policy.Ban(Match.parse(match), List.of(planes));
  }

  @Test
  void namesWhatIsWrong() {
    assertThatThrownBy(() -> Prefix.parse("10.0.0.1/8")).hasMessageContaining("bits set beyond");
    assertThatThrownBy(() -> Prefix.parse("10.0.0.0/33")).hasMessageContaining("from 0 to 32");
    assertThatThrownBy(() -> Prefix.parse("10.0.0.0/")).hasMessageContaining("not a prefix");
    assertThatThrownBy(() -> PortName.parse("s1")).hasMessageContaining("such as s1:2");
    assertThatThrownBy(() -> ban("tcp", 16)).hasMessageContaining("from 0 to 15");
    assertThatThrownBy(() -> ban("in_port=1")).hasMessageContaining("cannot match on in_port");
    assertThatThrownBy(() -> ban("ip,ip_dscp=5")).hasMessageContaining("name planes");
    assertThatThrownBy(() -> ban("arp")).hasMessageContaining("IP alone");
    assertThatThrownBy(() -> Selectors.checkExists("best", Optional.empty()))
        .hasMessageContaining("healthy, weighted");
    Route route = Nets.route(1, "::/0", "s1:2", 1);
    assertThatThrownBy(() -> Nets.settings(List.of(), route, route))
        .hasMessageContaining("plane 1 has two routes for ::/0");
  }

  @Test
  void trafficThatMayNotStartOnPlane0IsNeverInvited() {
    Policy policy =
        new Policy(List.of(ban("tcp,nw_src=10.0.1.0/24,tp_dst=22"), ban("udp", 1)), List.of());
    assertThat(policy.unmarked()).containsExactly(Match.parse("tcp,nw_dst=10.0.1.0/24,tp_src=22"));
  }
}
