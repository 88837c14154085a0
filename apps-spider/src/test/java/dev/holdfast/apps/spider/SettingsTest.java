package dev.holdfast.apps.spider;

import static dev.holdfast.apps.spider.Networks.HEARTBEAT;
import static dev.holdfast.apps.spider.Networks.NO_HOLD;
import static dev.holdfast.apps.spider.Networks.demand;
import static dev.holdfast.apps.spider.Networks.time;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class SettingsTest {
  private static SpiderSettings timers(String probePeriod, String bfd) {
    return new SpiderSettings(List.of(), time(probePeriod), NO_HOLD, NO_HOLD, HEARTBEAT, time(bfd));
  }

  @Test
  void refusesTimersThatWouldHaveToBeRounded() {
    assertThatThrownBy(() -> timers("1500ms", "10ms"))
        .hasMessageContainingAll("probe-period cannot be 1500ms", "whole seconds");
    assertThatThrownBy(() -> timers("0s", "10ms")).hasMessageContaining("from 1s to 1h");
    assertThatThrownBy(() -> timers("1s", "10500us")).hasMessageContaining("whole milliseconds");
    assertThatThrownBy(() -> timers("1s", "3ms")).hasMessageContaining("from 10ms");
    assertThatThrownBy(() -> new SpiderSettings.Hold(time("50ms"), time("1s")))
        .hasMessageContainingAll("idle cannot be 50ms", "whole seconds");
    assertThatThrownBy(() -> new SpiderSettings.Heartbeat(time("1500ns"), time("1ms"), time("1s")))
        .hasMessageContainingAll("silence cannot be 1500ns", "whole microseconds");
  }

  @Test
  void refusesAWaitThatMightNeverEnd() {
    assertThatThrownBy(() -> new SpiderSettings.Hold(time("1s"), Duration.ZERO))
        .hasMessageContaining("hard must be at least idle (1s)");
  }

  @Test
  void refusesPathsOfTheWrongShape() {
    assertThatThrownBy(() -> demand(1, 1)).hasMessageContaining("needs two hosts");
    assertThatThrownBy(() -> demand(1, 3, "a b a c")).hasMessageContaining("visits a switch twice");
    assertThatThrownBy(() -> demand(1, 3, "a b c", "a")).hasMessageContaining("two switches");
    assertThatThrownBy(() -> demand(1, 3, "a b c", "c x a")).hasMessageContaining("further along");
    assertThatThrownBy(() -> demand(1, 3, "a b c", "x c")).hasMessageContaining("must start on");
    assertThatThrownBy(() -> demand(1, 3, "a b c", "a x b y c"))
        .hasMessageContaining("meets the primary path at b");
    assertThatThrownBy(() -> Networks.settings(demand(1, 3), demand(1, 3)))
        .hasMessageContaining("listed twice");
  }

  @Test
  void readsHostsByEitherAddress() {
    assertThat(HostName.parse("0:0:0:0:0:A")).hasToString("00:00:00:00:00:0a");
    assertThat(HostName.parse("FD00:0::1")).hasToString("fd00::1");
    assertThatThrownBy(() -> HostName.parse("h1")).hasMessageContaining("'h1' is not a host");
  }
}
