package dev.holdfast.api.settings;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.List;
import org.junit.jupiter.api.Test;

class LinkNameTest {
  private static final DatapathId A = new DatapathId(1);
  private static final DatapathId B = new DatapathId(2);
  private static final Link FIRST = new Link(new PortId(A, 1), new PortId(B, 3));
  private static final Link SECOND = new Link(new PortId(A, 2), new PortId(B, 4));
  private static final Topology TOPOLOGY =
      Topology.of(
          List.of(new Switch(A, "br-int", List.of()), new Switch(B, "s2", List.of())),
          List.of(FIRST, SECOND));

  private static List<Link> named(String text) {
    return TOPOLOGY.links().stream().filter(LinkName.parse(text).in(TOPOLOGY)).toList();
  }

  @Test
  void readsNamesThatHoldDashesThemselves() {
    assertThat(named("br-int-s2")).containsExactly(FIRST, SECOND);
    assertThat(named("s2:4-br-int")).containsExactly(SECOND.reversed());
    assertThat(named("br-int:1")).containsExactly(FIRST);
    assertThat(named("1:2-2:4")).containsExactly(SECOND);
    assertThat(named("br-int:1-s2:4")).isEmpty();
  }
}
