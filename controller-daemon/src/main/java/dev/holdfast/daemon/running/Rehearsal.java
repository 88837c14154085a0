package dev.holdfast.daemon.running;

import com.google.common.collect.Lists;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.apps.forwarding.ForwardingApp;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.message.Message;
import dev.holdfast.core.connection.PortDescription;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.ManualLoops;
import dev.holdfast.core.offline.OfflineController;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.core.statistics.Counters;
import dev.holdfast.core.topology.Discovery;
import dev.holdfast.core.topology.Fabric;
import dev.holdfast.core.topology.NetworkSettings;
import dev.holdfast.core.topology.Probes;
import dev.holdfast.daemon.events.Chronicle;
import dev.holdfast.daemon.events.EventLog;
import dev.holdfast.daemon.events.Inventory;
import dev.holdfast.verifier.topology.Shapes;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Repairs a model network a number of times. Repairs are rare, so the JVM would otherwise interpret
 * the real ones, and compile their code while they wait for a core.
 */
final class Rehearsal implements Discovery.Surroundings {
  /** Tests, which start many daemons and time nothing, set this to 0. */
  private static final int FAILURES = Integer.getInteger("holdfast.rehearsals", 64);

  private final NetworkSettings settings;
  private final Network whole = Shapes.network("fattree:4");
  private final Probes probes = new Probes();
  private final ByteBuf wire = Unpooled.buffer();
  private final OfflineController controller =
      new OfflineController(
          List.of(
              new EnabledApp<>(new ForwardingApp(), new ForwardingApp.Settings(Long.MAX_VALUE))),
          this::send,
          new Counters() {},
          true);

  private final MeterRegistry metrics = new SimpleMeterRegistry();
  private final Chronicle chronicle =
      new Chronicle(
          new EventLog(metrics),
          new Inventory(InstantSource.system(), Set::of),
          Set::of,
          () -> CompletableFuture.completedFuture(true),
          metrics);

  private Rehearsal(NetworkSettings settings) {
    this.settings = settings;
  }

  static void run(NetworkSettings settings) {
    if (FAILURES > 0) {
      Rehearsal rehearsal = new Rehearsal(settings);
      List<Link> links = rehearsal.whole.topology().undirectedLinks();
      IntStream.range(0, FAILURES).forEach(turn -> rehearsal.cut(links.get(turn % links.size())));
    }
  }

  private void cut(Link link) {
    // This loop is never run, so nothing reaches the log.
    Loop loop = new ManualLoops().create("rehearsal");
    Fabric fabric = new Fabric(loop, () -> settings, () -> {});
    Discovery discovery = new Discovery(fabric, probes, loop, () -> settings, this);
    fabric.recall(whole.topology());
    publish(fabric);
    for (PortId end : List.of(link.from(), link.to())) {
      discovery.updatePorts(
          end.switchId(),
          Lists.transform(
              whole.topology().find(end.switchId()).orElseThrow().ports(),
              port ->
                  new PortDescription(
                      port.number(),
                      port.name(),
                      MacAddress.BROADCAST,
                      port.number() != end.number(),
                      port.capacity())));
      publish(fabric);
    }
  }

  private void publish(Fabric fabric) {
    Network network = whole.with(fabric.snapshot());
    controller.setNetwork(network);
    chronicle.networkChanged(network);
  }

  @Override
  public void send(DatapathId switchId, Message message) {
    message.writeTo(wire.clear(), 0);
  }

  @Override
  public boolean hasNativeHosts(PortId port) {
    return false;
  }

  @Override
  public void suspect(DatapathId switchId) {}
}
