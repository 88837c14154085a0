package dev.holdfast.core.apps;

import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.connection.SwitchListener;
import dev.holdfast.core.loop.RepeatLog;
import dev.holdfast.core.network.SwitchEvents;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hands apps their packets and expired rules, on the switch's I/O thread. */
public final class AppEvents implements SwitchListener {
  private static final Logger LOG = LoggerFactory.getLogger(AppEvents.class);

  private final AppHost apps;
  private final Counter packets;

  public AppEvents(AppHost apps, MeterRegistry metrics) {
    this.apps = apps;
    packets = metrics.counter("holdfast.packets.received");
  }

  @Override
  public void received(SwitchConnection connection, Frame frame) {
    switch (frame.type()) {
      case MessageType.PACKET_IN -> packetIn(connection, frame);
      case MessageType.FLOW_REMOVED -> apps.ruleRemoved(connection.id(), FlowRemoved.decode(frame));
      case MessageType.ERROR -> {
        if (frame.xid() >= 0) {
          RepeatLog.warn(
              LOG,
              "Switch "
                  + connection.name()
                  + " reports an error: "
                  + ErrorMessage.decode(frame).describe());
        }
      }
      default -> {}
    }
  }

  private void packetIn(SwitchConnection connection, Frame frame) {
    packets.increment();
    if (!SwitchEvents.isForCore(frame)) {
      apps.packetArrived(connection.id(), frame);
    }
  }
}
