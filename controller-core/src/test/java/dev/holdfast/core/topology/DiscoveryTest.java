package dev.holdfast.core.topology;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port.Role;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.core.connection.PortDescription;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.ManualLoops;
import dev.holdfast.core.topology.Probes.Probe;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/** Two switches with one port each, and between those a wire that passes some kinds of probe. */
class DiscoveryTest implements Discovery.Surroundings {
  private static final PortId LEFT = new PortId(new DatapathId(1), 1);
  private static final PortId RIGHT = new PortId(new DatapathId(2), 1);
  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final NetworkSettings SETTINGS =
      new NetworkSettings(
          SECOND, SECOND.multipliedBy(3), SECOND, SECOND, 1, 1, SECOND, SECOND, Map.of());

  private final ManualLoops loops = new ManualLoops();
  private final Loop loop = loops.create("network");
  private final Probes probes = new Probes();
  private final Set<Role> rolesTaken = new HashSet<>();
  private final Fabric fabric = new Fabric(loop, () -> SETTINGS, this::noteRole);
  private final Discovery discovery = new Discovery(fabric, probes, loop, () -> SETTINGS, this);
  private Predicate<Probe> wire = probe -> true;

  @Test
  void aCableIsNotBlockedBecauseItsFirstDirectProbesAreLost() {
    Set<PortId> senders = new HashSet<>();
    wire = probe -> !(probe.direct() && senders.add(probe.from()));

    connect();

    assertThat(rolesTaken).containsExactlyInAnyOrder(Role.PROBING, Role.FABRIC);
    assertThat(fabric.entering()).containsExactly(new Link(LEFT, RIGHT));
  }

  @Test
  void anUnmanagedBridgeIsBlockedBeforeThePortAdmitsAnything() {
    wire = probe -> !probe.direct();

    connect();

    assertThat(rolesTaken).containsExactlyInAnyOrder(Role.PROBING, Role.BLOCKED);
    assertThat(fabric.role(LEFT)).contains(Role.EDGE);
  }

  @Test
  void aWireThatPassesOneWayIsNoLink() {
    wire = probe -> probe.from().equals(LEFT);

    connect();

    assertThat(fabric.role(RIGHT)).contains(Role.FABRIC);
    assertThat(fabric.entering()).isEmpty();
  }

  private void connect() {
    for (PortId port : List.of(LEFT, RIGHT)) {
      discovery.join(
          port.switchId(),
          "s" + port.switchId().value(),
          List.of(new PortDescription(port.number(), "eth1", MacAddress.BROADCAST, true, 0)));
      discovery.ready(port.switchId());
    }
    loops.advance(SECOND);
  }

  private void noteRole() {
    fabric.role(RIGHT).ifPresent(rolesTaken::add);
  }

  @Override
  public void send(DatapathId switchId, Message message) {
    PortId farEnd = switchId.equals(LEFT.switchId()) ? RIGHT : LEFT;
    probes
        .read(new Packet(((PacketOut) message).data()))
        .filter(wire)
        .ifPresent(probe -> loop.execute(() -> discovery.probeArrived(farEnd, probe)));
  }

  @Override
  public boolean hasNativeHosts(PortId port) {
    return false;
  }

  @Override
  public void suspect(DatapathId switchId) {}
}
