package dev.holdfast.core.relay;

import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/**
 * Keeps a port's failure from a guest for as long as its shim asks. The guest goes on seeing the
 * port as it last was, and never hears of a failure that ends in time.
 */
final class PortHold {
  private static final int LENGTH = 64;
  private static final int CONFIG = 32;
  private static final int STATE = 36;
  private static final int DOWN = 1;
  private static final int LIVE = 4;
  private static final int DELETED = 1;
  private static final int MODIFIED = 2;

  private record Held(Frame latest, Future<?> timer) {}

  private final ScheduledExecutorService loop;
  private final Consumer<Frame> events;
  private final Map<Integer, Bytes> told = new HashMap<>();
  private final Map<Integer, Held> held = new HashMap<>();
  private final Set<Integer> shutByGuest = new HashSet<>();

  PortHold(ScheduledExecutorService loop, Consumer<Frame> events) {
    this.loop = loop;
    this.events = events;
  }

  boolean isHeld(int port) {
    return held.containsKey(port);
  }

  boolean holdsAny() {
    return !held.isEmpty();
  }

  /** Returns a part of the switch's port descriptions as the guest is to see them. */
  List<Bytes> describe(Frame part) {
    List<Bytes> ports = new ArrayList<>(Parts.fixed(part, LENGTH));
    ports.forEach(port -> told.putIfAbsent(port.i32(0), port));
    ports.replaceAll(port -> isHeld(port.i32(0)) ? told.getOrDefault(port.i32(0), port) : port);
    return ports;
  }

  /** What a guest does to a port is no failure, and it expects to see the result. */
  void onPortMod(Frame mod) {
    int port = mod.decode(ByteBuf::readInt);
    if (told.containsKey(port) && mod.decode(in -> in.getInt(20) & DOWN) != 0) {
      release(port);
      if ((mod.body().i32(16) & DOWN) != 0) {
        shutByGuest.add(port);
      } else {
        shutByGuest.remove(port);
      }
    }
  }

  void onStatus(Frame status, IntFunction<Duration> holdTime) {
    Bytes now = description(status);
    int port = now.i32(0);
    Bytes before = told.get(port);
    boolean failed =
        status.body().u8(0) == MODIFIED
            && before != null
            && health(now) < health(before)
            && !shutByGuest.contains(port);
    Held holding = held.remove(port);
    if (holding != null && failed) {
      held.put(port, new Held(status, holding.timer()));
      return;
    }
    if (holding != null) {
      holding.timer().cancel(false);
      if (status.body().u8(0) == MODIFIED && now.equals(before)) {
        return;
      }
    }
    long nanos = failed ? holdTime.apply(port).toNanos() : 0;
    if (nanos > 0) {
      held.put(
          port, new Held(status, loop.schedule(() -> release(port), nanos, TimeUnit.NANOSECONDS)));
    } else {
      tell(status);
    }
  }

  void close() {
    held.values().forEach(holding -> holding.timer().cancel(false));
    held.clear();
  }

  private void release(int port) {
    Held holding = held.remove(port);
    if (holding != null) {
      holding.timer().cancel(false);
      tell(holding.latest());
    }
  }

  private void tell(Frame status) {
    Bytes port = description(status);
    if (status.body().u8(0) == DELETED) {
      told.remove(port.i32(0));
      shutByGuest.remove(port.i32(0));
    } else {
      told.put(port.i32(0), port);
    }
    events.accept(status);
  }

  private static Bytes description(Frame status) {
    return status.decode(in -> Bytes.read(in.skipBytes(8), LENGTH));
  }

  /** A port with carrier is not live while BFD says that its link has failed. */
  private static int health(Bytes port) {
    if (((port.i32(CONFIG) | port.i32(STATE)) & DOWN) != 0) {
      return 0;
    }
    return (port.i32(STATE) & LIVE) == 0 ? 1 : 2;
  }
}
