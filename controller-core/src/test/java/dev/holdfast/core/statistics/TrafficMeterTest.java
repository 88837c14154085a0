package dev.holdfast.core.statistics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.rule.Rule;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class TrafficMeterTest {
  private static final long SECOND = 1_000_000_000;

  @Test
  void totalsAndRatesSurviveAReset() {
    TrafficMeter meter = new TrafficMeter();
    assertThat(meter.read(100, 1000, 0)).isEqualTo(new Traffic(100, 1000, 0, 0));
    assertThat(meter.read(120, 1200, 2 * SECOND)).isEqualTo(new Traffic(120, 1200, 10, 800));
    assertThat(meter.read(5, 50, 3 * SECOND)).isEqualTo(new Traffic(125, 1250, 5, 400));
  }

  @Test
  void aNewRulesRateIsOverItsLife() {
    Rule rule = Rule.of(9, 1, Match.ANY);
    RuleMeters meters = new RuleMeters();
    DatapathId at = new DatapathId(1);
    assertThat(
            meters
                .read(at, List.of(new FlowStats(rule, 0, 0, Duration.ofSeconds(4), 40, 400)), 0)
                .get(rule.id())
                .packetsPerSecond())
        .isEqualTo(10);
    assertThat(
            meters
                .read(
                    at, List.of(new FlowStats(rule, 0, 0, Duration.ofSeconds(5), 42, 420)), SECOND)
                .get(rule.id())
                .packetsPerSecond())
        .isEqualTo(2);
  }
}
