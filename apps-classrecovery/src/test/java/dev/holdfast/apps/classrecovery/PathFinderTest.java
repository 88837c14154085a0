package dev.holdfast.apps.classrecovery;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.verifier.topology.Shapes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PathFinderTest {
  private static final DatapathId FROM = new DatapathId(1);
  private static final DatapathId TO = new DatapathId(2);

  @Property(tries = 300)
  void findsTheCheapestDisjointPairWheneverThereIsOne(@ForAll long seed) {
    Random random = new Random(seed);
    StringJoiner cables = new StringJoiner(" ").add("s1-s3 s2-s4");
    for (int count = random.nextInt(10); count > 0; count--) {
      int a = random.nextInt(6);
      cables.add("s" + (a + 1) + "-s" + ((a + 1 + random.nextInt(5)) % 6 + 1));
    }
    Topology topology = Shapes.network(cables.toString()).topology();
    Map<Link, Integer> costs = new HashMap<>();
    topology.links().forEach(link -> costs.put(link, 1 + random.nextInt(9)));
    List<List<Link>> all = new ArrayList<>();
    extend(topology, FROM, List.of(), all);
    OptionalInt cheapest =
        Lists.cartesianProduct(all, all).stream()
            .filter(pair -> areDisjoint(pair.get(0), pair.get(1)))
            .mapToInt(pair -> pair.stream().flatMap(List::stream).mapToInt(costs::get).sum())
            .min();

    PathFinder finder = new PathFinder();
    finder.follow(topology, costs::get);
    Route route = finder.pair(FROM, TO, List.of());

    assertThat(route.isPair()).isEqualTo(cheapest.isPresent());
    assertThat(route.working().isEmpty()).isEqualTo(all.isEmpty());
    if (route.isPair()) {
      assertThat(all).contains(route.working(), route.recovery());
      assertThat(areDisjoint(route.working(), route.recovery())).isTrue();
      assertThat(route.loaded(ServiceClass.GOLD).stream().mapToInt(costs::get).sum())
          .isEqualTo(cheapest.getAsInt());
    }
    for (List<Link> kept : all) {
      Route again = finder.pair(FROM, TO, kept);
      assertThat(again.isPair()).isEqualTo(cheapest.isPresent());
      if (cheapest.isEmpty() || all.stream().anyMatch(other -> areDisjoint(kept, other))) {
        assertThat(again.working()).isEqualTo(kept);
      }
    }
  }

  private static void extend(
      Topology topology, DatapathId at, List<Link> path, List<List<Link>> found) {
    if (at.equals(TO)) {
      found.add(path);
    } else if (path.stream().noneMatch(link -> link.from().switchId().equals(at))) {
      for (Link link : topology.linksFrom(at)) {
        extend(
            topology,
            link.to().switchId(),
            Stream.concat(path.stream(), Stream.of(link)).toList(),
            found);
      }
    }
  }

  private static boolean areDisjoint(List<Link> a, List<Link> b) {
    return a.stream().noneMatch(link -> b.contains(link) || b.contains(link.reversed()));
  }

  @Test
  void aReplacementKeepsWhatItCanButIsNeverDearer() {
    Topology topology = Shapes.network("s1-s3 s1-s4 s3-s2 s4-s2").topology();
    PathFinder finder = new PathFinder();
    finder.follow(topology, link -> 1);
    List<Link> exits = topology.linksFrom(FROM);
    for (Link first : exits) {
      assertThat(finder.replacement(FROM, TO, List.of(first)).first()).startsWith(first);
    }
    finder.setCost(exits.get(0), 1.01);
    assertThat(finder.replacement(FROM, TO, exits.subList(0, 1)).first()).startsWith(exits.get(1));
  }
}
