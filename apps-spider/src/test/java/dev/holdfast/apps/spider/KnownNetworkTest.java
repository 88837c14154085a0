package dev.holdfast.apps.spider;

import static dev.holdfast.apps.spider.Networks.host;
import static dev.holdfast.apps.spider.Networks.link;
import static dev.holdfast.apps.spider.Networks.network;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class KnownNetworkTest {
  private final Network whole = network(Networks.ring(4));
  private final Link link = link(whole, 1, 2);
  private final Topology cut = whole.topology().without(List.of(link));
  private final KnownNetwork known = new KnownNetwork();

  @BeforeEach
  void seeTheWholeNetwork() {
    known.update(whole);
  }

  private Network withPort(PortId id, UnaryOperator<Stream<Port>> change) {
    List<Switch> switches = new ArrayList<>(cut.switches());
    Switch old = switches.remove(0);
    Stream<Port> others = old.ports().stream().filter(port -> port.number() != id.number());
    Stream<Port> changed = change.apply(old.port(id.number()).stream());
    switches.add(new Switch(old.id(), old.name(), Stream.concat(others, changed).toList()));
    return whole.with(Topology.of(switches, cut.links()));
  }

  @Test
  void keepsAFailedLink() {
    assertThat(known.update(whole.with(cut)).topology()).isEqualTo(whole.topology());
  }

  @Test
  void keepsAFailedSwitchAndItsHostUntilWellAfterItReturns() {
    Topology rest = whole.topology().without(whole.topology().linksFrom(new DatapathId(4)));
    List<Host> others = whole.hosts().subList(0, 3);
    known.update(new Network(Topology.of(rest.switches().subList(0, 3), rest.links()), others));
    Network after = known.update(new Network(rest, others));
    assertThat(after.topology()).isEqualTo(whole.topology());
    assertThat(after.hosts()).isEqualTo(whole.hosts());
  }

  @Test
  void forgetsALinkWhosePortIsDeleted() {
    assertThat(known.update(withPort(link.from(), port -> Stream.empty())).topology().links())
        .isEqualTo(cut.links());
  }

  @Test
  void forgetsALinkWhosePortNowFacesHosts() {
    Port edge = new Port(link.from().number(), "", true, Port.Role.EDGE, 0);
    assertThat(known.update(withPort(link.from(), port -> Stream.of(edge))).topology().links())
        .isEqualTo(cut.links());
  }

  @Test
  void forgetsALinkThatIsPluggedInElsewhere() {
    Link moved = new Link(link.from(), new PortId(new DatapathId(3), 9));
    List<Link> links = Stream.concat(cut.links().stream(), Stream.of(moved)).toList();
    assertThat(known.update(whole.with(Topology.of(cut.switches(), links))).topology().links())
        .contains(moved)
        .doesNotContain(link);
  }

  @Test
  void forgetsAHostThatLeavesAWorkingPort() {
    assertThat(known.update(new Network(whole.topology(), List.of(host(1)))).hosts())
        .containsExactly(host(1));
  }
}
