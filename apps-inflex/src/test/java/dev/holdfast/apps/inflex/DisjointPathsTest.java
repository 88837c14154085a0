package dev.holdfast.apps.inflex;

import static dev.holdfast.apps.inflex.Nets.id;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class DisjointPathsTest {
  private static List<List<Link>> find(Topology topology, int from, int to, int count) {
    return DisjointPaths.find(topology, id(from), topology.pathsTo(id(to)), count);
  }

  private static List<List<Long>> switches(String links, int from, int to, int count) {
    return find(Nets.topology(links), from, to, count).stream().map(Nets::switches).toList();
  }

  @Test
  void aRingHasTwoPlanesAndTheShorterComesFirst() {
    assertThat(switches("1-2 2-3 3-4 4-5 5-1", 1, 3, 4))
        .containsExactly(List.of(2L, 3L), List.of(5L, 4L, 3L));
  }

  @Test
  void findsThePairThatTheShortestPathWouldBlock() {
    assertThat(switches("1-2 2-3 3-4 1-5 5-6 6-3 2-7 7-8 8-4", 1, 4, 2))
        .containsExactlyInAnyOrder(List.of(2L, 7L, 8L, 4L), List.of(5L, 6L, 3L, 4L));
  }

  @Test
  void divergesAfterALinkThatAllMustShare() {
    assertThat(switches("1-2 2-3 2-4 3-5 4-5", 1, 5, 2))
        .containsExactlyInAnyOrder(List.of(2L, 3L, 5L), List.of(2L, 4L, 5L));
  }

  @Test
  void takesALongerWayToAvoidSharingASwitch() {
    assertThat(switches("1-2 1-2 2-3 2-3 1-4 4-5 5-3", 1, 3, 2))
        .containsExactly(List.of(2L, 3L), List.of(4L, 5L, 3L));
  }

  @Test
  void hasNoPathAcrossAPartition() {
    assertThat(switches("1-2 3-4", 1, 4, 4)).isEmpty();
  }

  @Property(tries = 300)
  void anyLinkThatCanBeAvoidedIsAvoidedBySomePlane(@ForAll long seed) {
    Random random = new Random(seed);
    int size = 3 + random.nextInt(12);
    StringJoiner links = new StringJoiner(" ");
    for (int node = 2; node <= size; node++) {
      for (int more = random.nextInt(3); more >= 0; more--) {
        links.add(node + "-" + (1 + random.nextInt(node - 1)));
      }
    }
    Topology topology = Nets.topology(links.toString());
    List<List<Link>> paths = find(topology, size, 1, 2 + random.nextInt(15));

    for (List<Link> path : paths) {
      assertThat(Nets.switches(path)).doesNotHaveDuplicates().endsWith(1L);
    }
    for (Link link : topology.links()) {
      boolean avoidable = topology.without(List.of(link)).connects(id(size), id(1));
      assertThat(paths.stream().anyMatch(p -> !p.contains(link) && !p.contains(link.reversed())))
          .isEqualTo(avoidable);
    }
  }
}
