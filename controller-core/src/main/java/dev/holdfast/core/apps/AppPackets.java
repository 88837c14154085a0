package dev.holdfast.core.apps;

import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.packets.Packets;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.RepeatLog;
import dev.holdfast.core.loop.Watchdog;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One app's packets. It keeps a handler that throws or blocks from harming the I/O thread. */
final class AppPackets implements Packets {
  private static final Logger LOG = LoggerFactory.getLogger(AppPackets.class);
  private static final Duration BLOCKED_AFTER = Duration.ofSeconds(1);
  private static final int MAX_QUEUED = 4096;

  private final String name;
  private final boolean hasOnePlanner;
  private final Services services;
  private final Delivery delivery;
  private final Loop loop;
  private final Watchdog.Suspect suspect = new Watchdog.Suspect(BLOCKED_AFTER, this::quarantine);
  private volatile Consumer<Arrival> handler = arrival -> {};
  private volatile boolean quarantined;
  private volatile boolean stopped;

  AppPackets(String name, boolean hasOnePlanner, Services services, Delivery delivery, Loop loop) {
    this.name = name;
    this.hasOnePlanner = hasOnePlanner;
    this.services = services;
    this.delivery = delivery;
    this.loop = loop;
  }

  @Override
  public void onPacket(Consumer<Arrival> replacement) {
    handler = replacement;
  }

  @Override
  public void send(PortId inPort, List<Action> actions, Packet packet) {
    if (maySend()) {
      services.sender().accept(inPort.switchId(), PacketOut.of(inPort.number(), actions, packet));
    }
  }

  @Override
  public void deliver(Arrival arrival) {
    if (maySend()) {
      delivery.deliver(arrival);
    }
  }

  private boolean maySend() {
    return !stopped && !(hasOnePlanner && services.programs().followsLeader());
  }

  void stop() {
    stopped = true;
  }

  void handle(Arrival arrival) {
    if (!services.isLive()) {
      handler.accept(arrival);
    } else if (!quarantined) {
      handleHere(arrival);
    } else if (loop.backlog() < MAX_QUEUED) {
      loop.execute(() -> handler.accept(arrival));
    } else {
      services.metrics().counter("holdfast.packets.dropped", "reason", "app-behind").increment();
    }
  }

  private void handleHere(Arrival arrival) {
    try {
      services.loops().watchdog().watch(suspect, () -> handler.accept(arrival));
    } catch (Throwable e) {
      RepeatLog.error(LOG, "The packet handler of app " + name + " failed", e);
    } finally {
      if (quarantined) {
        Thread.interrupted();
      }
    }
  }

  private void quarantine(Thread thread) {
    LOG.warn(
        "The packet handler of app {} blocks, at {}; from now on it runs on the app's own thread",
        name,
        Watchdog.position(thread));
    quarantined = true;
    thread.interrupt();
  }
}
