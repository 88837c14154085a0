package dev.holdfast.core.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.app.Needs;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class LayoutTest {
  private static EnabledApp<?> app(String name, Needs needs) {
    return new ScriptedApp(name, needs, context -> {}).version(1);
  }

  private static EnabledApp<?> claiming(String name, String match) {
    return app(name, Needs.traffic(List.of(Match.parse(match))).withTags());
  }

  @Test
  void anAppKeepsItsPlaceWhenOthersCome() {
    Pipeline alone = Layout.of(List.of(claiming("b", "udp"))).shares().get(0).pipeline();
    List<Layout.Share> together =
        Layout.of(List.of(claiming("c", "tcp"), claiming("b", "udp"), claiming("a", "ip")))
            .shares();
    assertThat(together.get(1).pipeline()).isEqualTo(alone);
    assertThat(together).extracting(share -> share.pipeline().firstTable()).doesNotHaveDuplicates();
    assertThat(together).extracting(share -> share.pipeline().firstTag()).doesNotHaveDuplicates();
  }

  @Test
  void theNarrowerClaimComesFirst() {
    Map<Match, Integer> priorities =
        FramePlanner.plan(Layout.of(List.of(claiming("a", "ip"), claiming("b", "udp")))).stream()
            .filter(rule -> rule.table() == Tables.DISPATCH)
            .collect(Collectors.toMap(Rule::match, Rule::priority));
    assertThat(priorities.get(Match.parse("udp"))).isGreaterThan(priorities.get(Match.parse("ip")));
  }

  @Test
  void refusesWhatCannotWorkAndSaysWhy() {
    assertThatThrownBy(
            () -> Layout.of(List.of(claiming("a", "udp"), claiming("b", "ip,nw_dst=10.0.0.0/8"))))
        .hasMessageContaining("a and b claim the same traffic (udp, and ip,nw_dst=10.0.0.0/8)");
    assertThatThrownBy(
            () ->
                Layout.of(
                    List.of(
                        app("a", Needs.remainingTraffic()), app("b", Needs.remainingTraffic()))))
        .hasMessageContaining("both take all traffic");
    assertThatThrownBy(
            () ->
                Layout.of(List.of(claiming("a", "udp"), app("b", Needs.protection().withRelay()))))
        .hasMessageContaining("leaves no traffic for a");
  }
}
