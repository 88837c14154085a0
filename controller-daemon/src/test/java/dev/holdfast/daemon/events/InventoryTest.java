package dev.holdfast.daemon.events;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.daemon.events.Inventory.LinkState;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class InventoryTest {
  private static final Link LINK = new Link(port(1), port(2));

  private final Set<Link> drained = new HashSet<>();
  private Instant now = Instant.EPOCH;
  private final Inventory inventory = new Inventory(() -> now, () -> drained);

  private static PortId port(int switchId) {
    return new PortId(new DatapathId(switchId), 1);
  }

  private static Switch bridge(int id, Port.Role role) {
    return new Switch(new DatapathId(id), "s" + id, List.of(new Port(1, "eth1", true, role, 0)));
  }

  private void see(List<Link> links, int... switches) {
    inventory.update(
        Topology.of(
            IntStream.of(switches).mapToObj(id -> bridge(id, Port.Role.FABRIC)).toList(), links));
  }

  private Map<Link, LinkState> links() {
    Inventory.View view = inventory.view();
    return Maps.toMap(view.links(), view::state);
  }

  @Test
  void aFailedLinkStaysDownHoweverLong() {
    see(List.of(LINK), 1, 2);
    assertThat(links()).isEqualTo(Map.of(LINK, LinkState.UP));
    see(List.of(), 1, 2);
    now = now.plus(Duration.ofDays(30));
    assertThat(links()).isEqualTo(Map.of(LINK, LinkState.DOWN));
  }

  @Test
  void aLinkIsForgottenWhenItsPortLeadsElsewhere() {
    see(List.of(LINK), 1, 2, 3);
    Link other = new Link(port(2), port(3));
    see(List.of(other), 1, 2, 3);
    assertThat(links()).containsOnlyKeys(other);
    inventory.update(
        Topology.of(List.of(bridge(2, Port.Role.EDGE), bridge(3, Port.Role.FABRIC)), List.of()));
    assertThat(links()).isEmpty();
  }

  @Test
  void aSwitchThatHasGoneIsShownForAWhile() {
    see(List.of(LINK), 1, 2);
    see(List.of(), 1);
    now = now.plus(Inventory.MEMORY);
    see(List.of(), 1);
    assertThat(inventory.view().known().name(LINK)).isEqualTo("s1:1-s2:1");
    now = now.plusSeconds(1);
    assertThat(inventory.view().known().switches()).map(Switch::name).containsExactly("s1");
    assertThat(links()).isEmpty();
  }

  @Test
  void aDrainedLinkIsKnownBeforeItsSwitchesConnect() {
    drained.add(LINK);
    assertThat(links()).isEqualTo(Map.of(LINK, LinkState.DRAINED));
  }
}
