package dev.holdfast.api.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class QuantitiesTest {
  @Test
  void readsAndPrintsUnits() {
    assertThat(Durations.parse("250us"))
        .isEqualTo(Durations.parse("0.25 ms"))
        .isEqualTo(Duration.ofNanos(250_000));
    assertThat(Durations.print(Durations.parse("1.5s"))).isEqualTo("1500ms");
    assertThat(Bandwidth.parse("2.5Gbps")).hasToString("2500Mbps");
    assertThat(Endpoint.parse("[::1]:6653"))
        .isEqualTo(new Endpoint("::1", 6653))
        .hasToString("[::1]:6653");
  }

  @Test
  void refusesWhatItWouldHaveToGuess() {
    assertThatThrownBy(() -> Durations.parse("10"))
        .hasMessageContaining("one of ns, us, ms, s, m, h");
    assertThatThrownBy(() -> Durations.parse("0.5ns")).hasMessageContaining("too fine");
    assertThatThrownBy(() -> Bandwidth.parse("10MBps")).hasMessageContaining("is not a rate");
    assertThatThrownBy(() -> Endpoint.parse("6653")).hasMessageContaining("HOST:PORT");
    assertThatThrownBy(() -> Endpoint.parse("localhost:70000"))
        .hasMessageContaining("out of range");
  }
}
