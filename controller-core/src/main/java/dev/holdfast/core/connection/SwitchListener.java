package dev.holdfast.core.connection;

import dev.holdfast.codec.message.Frame;

/** Hears of the switches in one set of {@link Connections}. Called on the switch's I/O thread. */
public interface SwitchListener {
  /** The handshake is over. For one datapath id this follows the last connection's end. */
  default void connected(SwitchConnection connection) {}

  /** A message came that answers none of the core's requests. Echoes are not passed on. */
  default void received(SwitchConnection connection, Frame frame) {}

  /** The connection has closed, or another controller has become master. */
  default void disconnected(SwitchConnection connection) {}
}
