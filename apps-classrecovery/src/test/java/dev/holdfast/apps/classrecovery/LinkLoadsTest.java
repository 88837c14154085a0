package dev.holdfast.apps.classrecovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.verifier.topology.Shapes;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class LinkLoadsTest {
  private static final double GIGABIT = 1e9;

  private final Topology topology = Shapes.network("s1-s2").topology();
  private final Link link = topology.links().get(0);
  private final LinkLoads loads = new LinkLoads(Instant.EPOCH);

  @Test
  void aFlowCountsInFullBeforeWhileAndAfterItIsMeasured() {
    loads.follow(topology);
    read(0, 10);
    loads.book(link, 4 * GIGABIT, Instant.ofEpochSecond(19));
    assertThat(loads.utilisation(link)).isCloseTo(0.4, within(1e-9));
    read(4, 20);
    assertThat(loads.utilisation(link)).isCloseTo(0.4, within(1e-9));
    read(44, 30);
    assertThat(loads.utilisation(link)).isCloseTo(0.4, within(1e-9));
    read(44, 40);
    assertThat(loads.utilisation(link)).isZero();
    assertThat(loads.utilisation(link.reversed())).isZero();
  }

  private void read(double gigabits, long second) {
    loads.measure(
        each -> each.equals(link) ? (long) (gigabits * GIGABIT / 8) : 0,
        Instant.ofEpochSecond(second));
  }
}
