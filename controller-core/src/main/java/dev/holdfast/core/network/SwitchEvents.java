package dev.holdfast.core.network;

import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.connection.PortDescription;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.connection.SwitchListener;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.pipeline.Tables;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Passes what switches say of their ports and hosts on to the network loop. */
public final class SwitchEvents implements SwitchListener {

  private final NetworkMonitor monitor;

  private final Loop loop;

  private final Counter dropped;
  private final Map<PortId, Integer> waiting = new ConcurrentHashMap<>();

  public SwitchEvents(NetworkMonitor monitor, Loop loop, MeterRegistry metrics) {
    this.monitor = monitor;

    this.loop = loop;

    dropped = metrics.counter("holdfast.packets.dropped", "reason", "port-flooding");
  }

  /** Returns whether a packet-in comes from one of the core's own tables, without decoding it. */
  public static boolean isForCore(Frame packetIn) {
    int table = PacketIn.tableOf(packetIn);
    return table == Tables.DISCOVERY || table == Tables.ADMISSION || table == Tables.ADDRESSES;
  }

  @Override
  public void connected(SwitchConnection connection) {
    loop.execute(() -> monitor.connected(connection));
  }

  @Override
  public void disconnected(SwitchConnection connection) {
    loop.execute(() -> monitor.disconnected(connection));
  }

  @Override
  public void received(SwitchConnection connection, Frame frame) {
    switch (frame.type()) {
      case MessageType.PACKET_IN -> {
        if (isForCore(frame)) {
          packetIn(connection, frame);
        }
      }
      case MessageType.PORT_STATUS -> {
        Collection<PortDescription> ports = connection.ports().values();
        loop.execute(() -> monitor.portsChanged(connection, ports));
      }
      default -> {}
    }
  }

  private void packetIn(SwitchConnection connection, Frame frame) {
    Bytes data = PacketIn.dataOf(frame);
    if (data.length() < Packet.MIN_LENGTH) {
      return;
    }
    PortId port = new PortId(connection.id(), PacketIn.inPortOf(frame));
    Packet packet = new Packet(data);
    switch (PacketIn.tableOf(frame)) {
      case Tables.DISCOVERY ->
          monitor
              .probes
              .read(packet)
              .ifPresent(
                  probe ->
                      handOff(connection, port, () -> monitor.discovery.probeArrived(port, probe)));
      case Tables.ADMISSION ->
          handOff(connection, port, () -> monitor.admission.strangerArrived(port, packet));
      case Tables.ADDRESSES ->
          handOff(connection, port, () -> monitor.admission.addressArrived(port, packet));
      default -> {}
    }
  }

  private void handOff(SwitchConnection connection, PortId port, Runnable task) {
    if (!connection.ports().containsKey(port.number())
        || waiting.getOrDefault(port, 0) >= monitor.queuePerPort()) {
      dropped.increment();
      return;
    }
    waiting.merge(port, 1, Integer::sum);
    loop.execute(
        () -> {
          waiting.computeIfPresent(port, (key, count) -> count == 1 ? null : count - 1);
          task.run();
        });
  }
}
