package dev.holdfast.cluster.load;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.cluster.load.Balancer.Decision;
import dev.holdfast.cluster.load.Balancer.Unit;
import dev.holdfast.codec.address.DatapathId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class BalancerTest {
  private static final ClusterSettings.Balancing SETTINGS =
      new ClusterSettings.Balancing(Duration.ofSeconds(3), 0.8, 0.3, 0.1, Optional.empty());
  private static final Set<String> ANYWHERE = Set.of("a", "b", "c", "d");

  private final List<Unit> units = new ArrayList<>();

  private void give(String master, Set<String> near, double... loads) {
    for (double load : loads) {
      units.add(new Unit(new DatapathId(units.size()), master, load, near));
    }
  }

  private Decision decide(String... running) {
    return Balancer.decide(SETTINGS, Set.of(running), new TreeSet<>(Set.of("c", "d")), units);
  }

  @Test
  void evensOutWithTheFewestMovesAndLeavesIdleSwitchesAlone() {
    give("a", ANYWHERE, 0.3, 0.1, 0.1, 0.1, 0, 0);
    assertThat(decide("a", "b").moves()).isEqualTo(Map.of(units.get(0), "b"));
  }

  @Test
  void movesASwitchOnlyToAMemberNearIt() {
    give("a", Set.of("a", "c"), 0.3, 0.3);
    give("c", ANYWHERE, 0.1);
    assertThat(decide("a", "b", "c").moves())
        .containsEntry(units.get(0), "c")
        .doesNotContainKey(units.get(1));
  }

  @Test
  void growsOnlyOnceBalancedAndStartsASpareNearTheLoad() {
    give("a", Set.of("a", "b", "d"), 0.3, 0.3, 0.3);
    assertThat(decide("a", "b").start()).isEmpty();
    give("b", Set.of("a", "b", "d"), 0.3, 0.3, 0.3);
    assertThat(decide("a", "b").start()).contains("d");
  }

  @Test
  void doesNotGrowForOneHotSwitch() {
    give("a", ANYWHERE, 0.95);
    assertThat(decide("a", "b")).isEqualTo(Decision.NOTHING);
  }

  @Test
  void shrinksOnlyIfTheRestHaveRoom() {
    give("a", ANYWHERE, 0.2);
    give("c", ANYWHERE, 0.2);
    assertThat(decide("a", "c"))
        .isEqualTo(new Decision(Optional.empty(), Map.of(units.get(1), "a"), Optional.of("c")));
    units.clear();
    give("a", Set.of("a"), 0.2);
    give("b", Set.of("b"), 0.7);
    give("c", Set.of("b", "c"), 0.2);
    assertThat(decide("a", "b", "c")).isEqualTo(Decision.NOTHING);
  }
}
