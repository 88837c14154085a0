package dev.holdfast.core.connection;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.core.loop.RepeatLog;
import io.netty.util.concurrent.ScheduledFuture;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells whether a busy connection keeps up, and rations its ports while any does not. An echo waits
 * behind the packets in both directions, so its delay is theirs, whichever end is slow. I/O thread
 * only.
 */
final class Pace {
  private static final Logger LOG = LoggerFactory.getLogger(Pace.class);
  private static final int PACKETS_PER_ECHO = 512;
  private static final long RATION_PERIOD = Duration.ofSeconds(1).toNanos();

  private final SwitchConnection connection;
  private final Overload overload;
  private final Multiset<Integer> takenByPort = HashMultiset.create();
  private long rationedSince;
  private int packets;
  private boolean echoing;
  private boolean behind;

  Pace(SwitchConnection connection, Overload overload) {
    this.connection = connection;
    this.overload = overload;
  }

  /** Notes a packet-in or a packet-out. */
  void count() {
    packets++;
  }

  /** Sends an echo if one is due. Call it before each flush. */
  void measure() {
    if (packets >= PACKETS_PER_ECHO && !echoing) {
      echo();
    }
  }

  private void echo() {
    packets = 0;
    echoing = true;
    ScheduledFuture<?> lateness =
        connection
            .channel()
            .eventLoop()
            .schedule(() -> setBehind(true), overload.delay().toNanos(), TimeUnit.NANOSECONDS);
    connection
        .request(Frame.empty(MessageType.ECHO_REQUEST))
        .whenComplete(
            (reply, failure) -> {
              echoing = false;
              boolean inTime = lateness.cancel(false);
              if (inTime || failure != null) {
                setBehind(false);
              } else {
                echo();
              }
            });
  }

  private void setBehind(boolean now) {
    if (now && !behind) {
      overload.switchFellBehind();
    } else if (behind && !now) {
      overload.switchCaughtUp();
    }
    behind = now;
  }

  /** Returns whether the packet-in may be handled. */
  boolean admits(Frame packetIn) {
    if (!overload.isOn()) {
      return true;
    }
    long now = connection.channel().eventLoop().ticker().nanoTime();
    if (takenByPort.isEmpty() || now - rationedSince >= RATION_PERIOD) {
      takenByPort.clear();
      rationedSince = now;
    }
    int named = PacketIn.inPortOf(packetIn);
    // Ports that the switch does not have share one ration, or they could fill the memory.
    int port = named == Ports.CONTROLLER || connection.ports().containsKey(named) ? named : 0;
    int taken = takenByPort.add(port, 1);
    if (taken == overload.packetsPerPort()) {
      RepeatLog.warn(
          LOG,
          "Overloaded: port "
              + connection.name()
              + ":"
              + Ports.name(port)
              + " is held to "
              + taken
              + " packets a second (overload-rate)");
    }
    if (taken >= overload.packetsPerPort()) {
      overload.packetDropped();
      return false;
    }
    return true;
  }
}
