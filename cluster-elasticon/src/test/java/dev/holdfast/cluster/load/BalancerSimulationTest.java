package dev.holdfast.cluster.load;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.codec.address.DatapathId;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A simulation: the real balancer, with made-up loads on 10,000 switches and up to 100 members. */
class BalancerSimulationTest {
  private static final ClusterSettings.Balancing SETTINGS =
      new ClusterSettings.Balancing(Duration.ofSeconds(3), 0.8, 0.3, 0.1, Optional.empty());
  private static final int SWITCHES = 10_000;

  private final Random random = new Random(1);
  private final List<String> members =
      IntStream.range(0, 100).mapToObj(i -> "m" + (100 + i)).toList();
  private final Set<String> anywhere = new HashSet<>(members);
  private final Set<String> running = new TreeSet<>(members);
  private final String[] masters =
      IntStream.range(0, SWITCHES).mapToObj(i -> members.get(i % 100)).toArray(String[]::new);
  private final double[] weights =
      random.doubles(SWITCHES).map(uniform -> -Math.log(1 - uniform) / SWITCHES).toArray();

  @Test
  void followsAHotSpotALullAndAPeakWithoutOscillating() {
    System.out.println(
        "Simulation: phase, members, busiest before, busiest after, rounds, migrations, slowest round (ms)");
    assertThat(phase("hot spot", i -> weights[i] * (i % 100 < 10 ? 150 : 40))).isZero();
    assertThat(phase("lull", i -> weights[i] * 20)).isNegative();
    assertThat(phase("peak", i -> weights[i] * 68)).isPositive();
  }

  /**
   * Runs rounds, with a tenth of noise on every switch, until ten change nothing. Returns the
   * growth.
   */
  private int phase(String name, IntToDoubleFunction load) {
    int sizeBefore = running.size();
    double busiestBefore = busiest(load);
    int resizes = 0;
    int migrations = 0;
    int rounds = 0;
    long slowest = 0;
    for (int calm = 0; calm < 10; rounds++) {
      assertThat(rounds).isLessThan(500);
      List<Balancer.Unit> units =
          IntStream.range(0, SWITCHES)
              .mapToObj(
                  i ->
                      new Balancer.Unit(
                          new DatapathId(i),
                          masters[i],
                          load.applyAsDouble(i) * (0.9 + 0.2 * random.nextDouble()),
                          anywhere))
              .toList();
      long started = System.nanoTime();
      Balancer.Decision decision =
          Balancer.decide(SETTINGS, running, new TreeSet<>(members.subList(3, 100)), units);
      slowest = Math.max(slowest, System.nanoTime() - started);
      decision.moves().forEach((unit, target) -> masters[(int) unit.first().value()] = target);
      decision.start().ifPresent(running::add);
      decision.stop().ifPresent(running::remove);
      resizes += decision.start().isPresent() || decision.stop().isPresent() ? 1 : 0;
      migrations += decision.moves().size();
      calm = decision.equals(Balancer.Decision.NOTHING) ? calm + 1 : 0;
    }
    System.out.printf(
        Locale.ROOT,
        "Simulation: %s, %d to %d, %.2f, %.2f, %d, %d, %d%n",
        name,
        sizeBefore,
        running.size(),
        busiestBefore,
        busiest(load),
        rounds - 10,
        migrations,
        slowest / 1_000_000);
    assertThat(running).containsAll(Set.copyOf(List.of(masters)));
    assertThat(busiest(load)).isLessThan(SETTINGS.high());
    assertThat(resizes)
        .as("resizes, all in one direction")
        .isEqualTo(Math.abs(running.size() - sizeBefore));
    return running.size() - sizeBefore;
  }

  private double busiest(IntToDoubleFunction load) {
    return Collections.max(
        IntStream.range(0, SWITCHES)
            .boxed()
            .collect(
                Collectors.groupingBy(
                    i -> masters[i], Collectors.summingDouble(load::applyAsDouble)))
            .values());
  }
}
