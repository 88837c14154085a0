package dev.holdfast.api.packets;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import java.util.List;
import java.util.function.Consumer;

/**
 * Packets to and from the controller. Like a wire, it drops what it cannot carry: nothing is sent
 * to a switch that is away or has stopped reading.
 */
public interface Packets {
  /**
   * Sets the handler for the app's packets.
   *
   * <p><b>It runs on the switch's I/O thread</b>, and for different switches at the same time. Read
   * {@link AppContext#network}, answer, and pass anything that touches the app's state to {@link
   * AppContext#execute}. A handler that blocks is named in the log, interrupted, and from then on
   * run on the app's own thread.
   */
  void onPacket(Consumer<Arrival> handler);

  /** Has a switch apply the actions to a packet as if it had come by {@code inPort}. */
  void send(PortId inPort, List<Action> actions, Packet packet);

  /** Sends a packet out of a port. */
  default void send(PortId port, Packet packet) {
    send(
        new PortId(port.switchId(), Ports.CONTROLLER),
        List.of(Action.output(port.number())),
        packet);
  }

  /**
   * Takes a packet to its destination without any rule: out of that host's port if it is known, and
   * otherwise once to every host. It cannot loop, and does not cross a partition. An unknown host
   * is also asked to show itself.
   */
  void deliver(Arrival arrival);
}
