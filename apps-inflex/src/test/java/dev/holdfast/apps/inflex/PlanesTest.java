package dev.holdfast.apps.inflex;

import static dev.holdfast.apps.inflex.Nets.host;
import static dev.holdfast.apps.inflex.Nets.id;
import static dev.holdfast.apps.inflex.Nets.route;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.IpAddress;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class PlanesTest {
  private static final Topology DIAMOND = Nets.topology("1-2 1-3 1-4 2-5 3-5 4-5");

  private static Map<Integer, Integer> weights(InflexSettings settings, Host to, String address) {
    return new Planes(DIAMOND, settings)
        .choice(id(1), Optional.of(to), IpAddress.parse(address))
        .weights();
  }

  @Test
  void offersOnlyAsManyPlanesAsThereAreWays() {
    assertThat(weights(Nets.settings(List.of()), host(5, 1), "10.0.5.1")).containsOnlyKeys(0, 1, 2);
    assertThat(weights(Nets.settings(List.of()), host(1, 2), "10.0.1.2")).containsOnlyKeys(0);
  }

  @Test
  void extraPlanesCoverOnlyTheChosenPrefixes() {
    InflexSettings settings = Nets.settings(List.of(Prefix.parse("10.0.5.0/24")));
    assertThat(weights(settings, host(5, 1), "10.0.5.1")).containsOnlyKeys(0, 1, 2);
    assertThat(weights(settings, host(5, 1), "10.0.6.1")).containsOnlyKeys(0);
    assertThat(weights(settings, host(5, 1), "fd00::1")).containsOnlyKeys(0);
  }

  @Test
  void eachPlaneTakesItsLongestRouteWhoseEgressExists() {
    InflexSettings settings =
        Nets.settings(
            List.of(),
            route(1, "192.0.2.0/24", "s5:2", 7),
            route(1, "0.0.0.0/0", "s5:2", 2),
            route(9, "0.0.0.0/0", "s4:2", 3),
            route(3, "0.0.0.0/0", "s4:77", 1),
            route(4, "0.0.0.0/0", "s5:2", 1, "s99"));
    assertThat(weights(settings, host(5, 2), "192.0.2.1")).isEqualTo(Map.of(0, 1, 1, 7, 9, 3));
    assertThat(weights(settings, host(5, 2), "198.51.100.1")).isEqualTo(Map.of(0, 1, 1, 2, 9, 3));
    assertThat(weights(settings, host(5, 1), "10.0.5.1")).isEqualTo(Map.of(0, 1, 1, 1, 2, 1));
  }

  @Test
  void aRouteDoesNotCutThroughALaterStop() {
    Topology ring = Nets.topology("1-2 2-3 3-4 4-5 5-1");
    Planes planes = new Planes(ring, Nets.settings(List.of(), route(1, "::/0", "s2:2", 1, "s3")));
    assertThat(planes.path(id(1), planes.exits().get(0)).map(Nets::switches))
        .contains(List.of(5L, 4L, 3L, 2L));
  }

  @Test
  void rulesAreNeededOnlyWhereAPlaneLeavesTheTree() {
    PlaneRules rules = new PlaneRules(Nets.PIPELINE, new Planes(DIAMOND, Nets.settings(List.of())));
    assertThat(rules.toSwitch(id(5), List.of()).rules()).hasSize(4);
    assertThat(rules.toSwitch(id(5), List.of(id(1))).rules()).hasSize(4 + 2);
  }
}
