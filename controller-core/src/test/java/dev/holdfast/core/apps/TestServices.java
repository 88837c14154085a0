package dev.holdfast.core.apps;

import dev.holdfast.core.flows.DesiredState;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.flows.Writer;
import dev.holdfast.core.loop.Loops;
import dev.holdfast.core.statistics.Counters;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Optional;

/** Services with no switches behind them. */
final class TestServices {
  private TestServices() {}

  static Services of(Loops loops, Writer writer, MeterRegistry metrics) {
    return new Services(
        loops,
        new Programs(new DesiredState(), writer, loops.create("rules"), loops.activity()),
        new Counters() {},
        metrics,
        (switchId, message) -> {},
        (switchId, slot) -> List.of(),
        Optional.empty(),
        Services.Mode.LIVE);
  }
}
