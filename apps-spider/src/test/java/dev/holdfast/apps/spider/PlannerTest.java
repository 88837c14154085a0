package dev.holdfast.apps.spider;

import static dev.holdfast.apps.spider.Networks.demand;
import static dev.holdfast.apps.spider.Networks.link;
import static dev.holdfast.apps.spider.Networks.network;
import static dev.holdfast.apps.spider.Networks.ring;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Sets;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PlannerTest {
  private static Plan plan(Network network, Demand... demands) {
    return Planner.plan(List.of(demands), network);
  }

  /** Describes the first route's detours as "hop: switches". */
  private static List<String> detours(Plan plan) {
    return plan.routes().get(0).paths().detours().stream()
        .map(detour -> detour.hop() + ": " + switches(detour.links()))
        .toList();
  }

  private static String switches(List<Link> path) {
    return path.get(0).from().switchId().value()
        + path.stream()
            .map(link -> " " + link.to().switchId().value())
            .collect(Collectors.joining());
  }

  @Test
  void bouncesOnlyWhereThereIsNoLocalDetour() {
    Plan plan = plan(network("1-2 2-3 3-4 1-5 5-6 6-7 7-4 3-8 8-4", 1, 4));
    assertThat(detours(plan)).containsExactly("0: 1 5 6 7 4", "1: 1 5 6 7 4", "2: 3 8 4");
    assertThat(plan.routes().get(0).paths().detours())
        .extracting(Detour::isRemote)
        .containsExactly(false, true, false);
  }

  @Test
  void avoidsTheNextSwitchRatherThanTakeAShortWayToIt() {
    assertThat(detours(plan(network("1-2 1-2 2-3 1-4 4-5 5-3", 1, 3))))
        .containsExactly("0: 1 4 5 3", "1: 1 4 5 3");
  }

  @Test
  void protectsTheLinkAloneWhereTheSwitchCannotBeAvoidedAndSaysSo() {
    Plan plan = plan(network("1-2 1-2 2-3", 1, 3));
    assertThat(detours(plan)).containsExactly("0: 1 2");
    assertThat(plan.coverage()).isEqualTo(new Plan.Coverage(2, 2, 0, 1, 2));
  }

  @Property(tries = 150)
  void findsADetourForEveryFailureThatLeavesAPath(@ForAll long seed) {
    Network network = Networks.random(seed);
    Topology topology = network.topology();
    List<List<Link>> failures = new ArrayList<>();
    topology.links().forEach(link -> failures.add(List.of(link)));
    topology.switches().forEach(each -> failures.add(topology.linksFrom(each.id())));
    Plan plan = plan(network);
    for (List<Link> failure : failures) {
      Topology left = topology.without(failure);
      Set<Link> working = Set.copyOf(left.links());
      for (Route route : plan.routes()) {
        assertThat(route.paths().deliversOver(working))
            .isEqualTo(left.connects(route.switchAt(0), route.destination().location().switchId()));
      }
    }
  }

  @Test
  void aListedDemandBringsItsWayBackUnlessThatIsListedToo() {
    Network network = network(ring(5));
    assertThat(plan(network, demand(1, 3, "s1 s5 s4 s3")).routes())
        .extracting(route -> switches(route.paths().primary()))
        .containsExactly("1 5 4 3", "3 4 5 1");
    assertThat(plan(network, demand(1, 3, "s1 s5 s4 s3"), demand(3, 1)).routes())
        .extracting(route -> switches(route.paths().primary()))
        .containsExactly("1 5 4 3", "3 2 1");
  }

  @Test
  void takesGivenDetoursAndFindsTheRest() {
    Network network = network("1-2 2-3 3-4 1-5 5-3 2-6 6-3 3-7 7-4 2-8 8-4");
    Plan plan = plan(network, demand(1, 4, "s1 s2 s3 s4", "s1 s5 s3"));
    assertThat(detours(plan)).containsExactly("0: 1 5 3", "1: 1 5 3", "2: 3 7 4");
    assertThat(plan.problems()).isEmpty();
  }

  @Test
  void namesWhatIsWrongWithAGivenPathAndStillCarriesTheDemand() {
    Network network = network(ring(5));
    Map<Demand, String> causes =
        Map.of(
            demand(1, 3, "s1 s3"), "there is no link between s1 and s3",
            demand(1, 3, "s1 s9 s3"), "there is no switch s9",
            demand(1, 3, "s2 s3"), "must start at the host's switch, s1, and not at s2",
            demand(1, 3, "s1 s2"), "must end at the host's switch, s3, and not at s2",
            demand(1, 3, "s1 s2 s3", "s1 s2"), "there is no second link between s1 and s2",
            demand(1, 3, "s1 s2 1 s3"), "visits a switch twice");
    causes.forEach(
        (demand, cause) -> {
          Plan plan = plan(network, demand);
          assertThat(plan.problems()).singleElement().asString().contains(cause);
          assertThat(plan.routes()).hasSize(2);
        });
    assertThat(plan(network, demand(1, 9)).problems())
        .containsExactly("demand 10.0.0.1 > 10.0.0.9: no host is known as 10.0.0.9");
  }

  @Test
  void replansOnlyTheDemandsThatAFailureDefeats() {
    Network network = network("1-2 1-3 1-4 2-3 2-4 3-4");
    Plan before = plan(network);
    Link primary = link(network, 1, 2);
    Topology once = network.topology().without(List.of(primary));
    assertThat(Planner.plan(List.of(), network, once, Set.of())).isEqualTo(before);

    Link detour = before.routes().get(0).paths().detours().get(0).links().get(0);
    Topology twice = once.without(List.of(detour));
    Plan after = Planner.plan(List.of(), network, twice, Set.of());
    assertThat(after.routes())
        .allMatch(route -> route.paths().deliversOver(Set.copyOf(twice.links())));
    assertThat(Sets.difference(Set.copyOf(before.routes()), Set.copyOf(after.routes())))
        .hasSize(after.replanned())
        .isNotEmpty()
        .noneMatch(route -> route.paths().deliversOver(Set.copyOf(twice.links())));
  }

  @Test
  void leavesUnprotectedTheHopsThatHaveNoTag() {
    Network network = network(ring(200), 1, 91);
    Plan plan = plan(network);
    assertThat(plan.coverage().unprotected()).isEqualTo(2 * (90 - Tags.MOST_HOPS));
    assertThat(Compiler.compile(plan, Networks.PIPELINE, Networks.settings()).rules()).isNotEmpty();
  }
}
