package dev.holdfast.api.topology;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TopologyTest {
  private static final int SIZE = 12;

  private static DatapathId id(int number) {
    return new DatapathId(number);
  }

  private static Topology random(long seed) {
    Random random = new Random(seed);
    List<Link> links =
        IntStream.rangeClosed(1, 18)
            .mapToObj(
                i ->
                    new Link(
                        new PortId(id(random.nextInt(SIZE)), i),
                        new PortId(id(random.nextInt(SIZE)), 100 + i)))
            .toList();
    return Topology.of(
        IntStream.range(0, SIZE).mapToObj(i -> new Switch(id(i), "s" + i, List.of())).toList(),
        links);
  }

  @Property(tries = 200)
  void pathsAreShortestAndExistJustWhereSwitchesAreConnected(@ForAll long seed) {
    Topology topology = random(seed);
    PathTree paths = topology.pathsTo(id(0));
    for (Link link : topology.links()) {
      assertThat(paths.hops(link.from().switchId()))
          .isLessThanOrEqualTo(paths.hops(link.to().switchId()) + 1);
    }
    for (int i = 1; i < SIZE; i++) {
      List<Link> path = paths.path(id(i));
      assertThat(!path.isEmpty()).isEqualTo(topology.connects(id(i), id(0)));
      assertThat(path).hasSize(Math.max(0, paths.hops(id(i))));
    }
  }

  @Property(tries = 200)
  void losingAnUnusedLinkChangesNoPath(@ForAll long seed) {
    Topology topology = random(seed);
    PathTree paths = topology.pathsTo(id(0));
    Set<Link> used =
        topology.switches().stream()
            .flatMap(each -> paths.next(each.id()).stream())
            .map(Link::undirected)
            .collect(Collectors.toSet());
    for (Link link : topology.links()) {
      assertThat(topology.without(List.of(link)).pathsTo(id(0)).equals(paths))
          .isEqualTo(!used.contains(link.undirected()));
    }
  }

  @Test
  void spreadsRootsOverParallelLinks() {
    List<Link> links =
        new ArrayList<>(
            List.of(
                new Link(new PortId(id(0), 1), new PortId(id(1), 1)),
                new Link(new PortId(id(0), 2), new PortId(id(1), 2))));
    IntStream.range(2, SIZE)
        .forEach(
            leaf -> links.add(new Link(new PortId(id(1), 10 + leaf), new PortId(id(leaf), 1))));
    Topology topology = Topology.of(random(0).switches(), links);
    assertThat(
            IntStream.range(2, SIZE)
                .mapToObj(
                    leaf -> topology.pathsTo(id(leaf)).next(id(0)).orElseThrow().from().number()))
        .contains(1, 2);
  }

  @Property(tries = 200)
  void amendingGivesWhatBuildingDoes(@ForAll long seed) {
    Topology whole = random(seed);
    List<Link> links = whole.undirectedLinks();
    Switch renamed = new Switch(id(3), "other", List.of());
    Topology amended = whole.without(links.subList(0, 5)).with(List.of(renamed));
    Topology built =
        Topology.of(
            whole.switches().stream()
                .map(each -> each.id().equals(id(3)) ? renamed : each)
                .toList(),
            links.subList(5, links.size()));
    assertThat(amended).isEqualTo(built);
    assertThat(amended.pathsTo(id(0))).isEqualTo(built.pathsTo(id(0)));
    assertThat(whole.linksMissingFrom(amended))
        .isEqualTo(whole.linksMissingFrom(built))
        .hasSize(10)
        .containsAll(links.subList(0, 5));
    assertThat(amended.linksMissingFrom(whole)).isEmpty();
  }
}
