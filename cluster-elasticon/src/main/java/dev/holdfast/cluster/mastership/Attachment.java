package dev.holdfast.cluster.mastership;

import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.cluster.roster.Status.Part;
import dev.holdfast.cluster.roster.Status.Seat;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.connection.Roles;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.pipeline.ControllerAddresses;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * This member's connection to one switch, and whether it handles the switch's events. It runs on
 * the connection's I/O thread, where its futures complete.
 *
 * <p>A migration cuts the stream of events at a marker, a packet that the old master has the switch
 * send to both. The old master handles what comes before it, and the new one what comes after.
 */
final class Attachment {
  private static final int MAX_HELD = 65_536;
  private static final int MARKER_TYPE = 0x88b6;

  /** What an attachment needs from the rest of the member. */
  interface Surroundings {
    void activated(SwitchConnection connection);

    void deactivated(SwitchConnection connection);

    void event(SwitchConnection connection, Frame frame);

    void seatChanged(DatapathId id, Seat seat);
  }

  private enum Mode {
    /** A slave. */
    STANDBY,
    /** An equal, before the marker. */
    EXPECTING,
    /** Handling events. */
    ACTIVE,
    /** After the marker, keeping events until it is told whose they are. */
    HOLDING
  }

  final SwitchConnection connection;

  /** Packet-ins handled, for the load report. */
  final LongAdder packets = new LongAdder();

  private final Surroundings surroundings;
  private final Queue<Frame> held = new ArrayDeque<>();
  private volatile Mode mode = Mode.STANDBY;
  private volatile @Nullable String successor;
  private boolean announced;
  private boolean master;
  private long generation;
  private @Nullable Packet marker;
  private CompletableFuture<Void> markerSeen = new CompletableFuture<>();

  Attachment(SwitchConnection connection, Surroundings surroundings) {
    this.connection = connection;
    this.surroundings = surroundings;
  }

  /** Learns the switch's generation id, and so makes the switch known to the cluster. */
  CompletableFuture<Void> refresh() {
    return Roles.generation(connection)
        .thenAccept(
            current -> {
              master &= current == generation;
              generation = current;
              report();
            });
  }

  /** Returns whether the switch takes this member's packet-outs. Any thread may ask. */
  boolean canSend() {
    return mode != Mode.STANDBY && successor == null;
  }

  /** Returns the member to which the switch has just been handed. Any thread may ask. */
  @Nullable String successor() {
    return successor;
  }

  void event(Frame frame) {
    if (marker != null && isMarker(frame, marker)) {
      marker = null;
      mode = Mode.HOLDING;
      markerSeen.complete(null);
    } else if (mode == Mode.ACTIVE) {
      handle(frame);
    } else if (mode == Mode.HOLDING && held.size() < MAX_HELD) {
      held.add(frame);
    }
  }

  /** Becomes master outright; {@code replay} says that nobody else has handled the held events. */
  CompletableFuture<Void> claim(long newGeneration, boolean replay) {
    marker = null;
    return Roles.master(connection, newGeneration)
        .thenAccept(
            confirmed -> {
              if (!replay) {
                held.clear();
              }
              master = true;
              generation = confirmed;
              activate();
              report();
            })
        .exceptionallyCompose(
            failure -> refresh().thenCompose(refreshed -> CompletableFuture.failedFuture(failure)));
  }

  /** Phase 1, on the new master. In the fast configuration it starts work at the marker. */
  CompletableFuture<Void> prepare(long nonce, boolean fast) {
    return Roles.equal(connection)
        .thenAccept(
            current -> {
              standBy();
              mode = Mode.EXPECTING;
              CompletableFuture<Void> seen = expect(nonce);
              if (fast) {
                seen.thenRun(this::activate);
              }
              report();
            });
  }

  /** Phase 2, on the old master. Completes when it has handled its last event. */
  CompletableFuture<Void> sendMarker(long nonce) {
    checkState(mode == Mode.ACTIVE, "it is not the master of %s", connection.name());
    CompletableFuture<Void> seen = expect(nonce);
    connection.send(
        PacketOut.of(Ports.CONTROLLER, List.of(Action.toController()), marker(nonce)), 0);
    return seen.thenRun(
        () -> {
          master = false;
          report();
        });
  }

  /** Phase 3, on the old master. Completes when the switch has dealt with all that it was sent. */
  CompletableFuture<?> flush(String newMaster) {
    checkState(mode == Mode.HOLDING, "the migration of %s was called off", connection.name());
    successor = newMaster;
    withdraw();
    // The barrier waits its turn behind packet-outs that other threads have handed over.
    return Futures.submit(connection.channel().eventLoop(), () -> connection.commit(List.of()));
  }

  CompletableFuture<Void> markerSeen() {
    return markerSeen;
  }

  /** Phase 4, on the new master: it catches up as an equal, and then takes the role. */
  CompletableFuture<Void> take(long newGeneration) {
    checkState(
        mode == Mode.HOLDING || mode == Mode.ACTIVE,
        "the migration of %s was called off",
        connection.name());
    activate();
    return claim(newGeneration, true);
  }

  CompletableFuture<Void> release() {
    standBy();
    return Roles.slave(connection)
        .thenAccept(
            current -> {
              generation = current;
              report();
            });
  }

  /** The switch has a new master, or has gone. */
  void demoted() {
    standBy();
    report();
  }

  private void standBy() {
    mode = Mode.STANDBY;
    master = false;
    marker = null;
    held.clear();
    markerSeen.completeExceptionally(
        new IOException("the migration of " + connection.name() + " was called off"));
    withdraw();
  }

  private void activate() {
    mode = Mode.ACTIVE;
    successor = null;
    if (!announced) {
      announced = true;
      surroundings.activated(connection);
    }
    for (Frame frame = held.poll(); frame != null; frame = held.poll()) {
      handle(frame);
    }
  }

  private void withdraw() {
    if (announced) {
      announced = false;
      surroundings.deactivated(connection);
    }
  }

  private void handle(Frame frame) {
    if (frame.type() == MessageType.PACKET_IN) {
      packets.increment();
    }
    surroundings.event(connection, frame);
  }

  private void report() {
    if (connection.channel().isActive()) {
      surroundings.seatChanged(
          connection.id(),
          new Seat(
              master ? Part.MASTER : mode == Mode.STANDBY ? Part.SLAVE : Part.MIGRATING,
              generation));
    }
  }

  private CompletableFuture<Void> expect(long nonce) {
    marker = marker(nonce);
    markerSeen = new CompletableFuture<>();
    return markerSeen;
  }

  private static Packet marker(long nonce) {
    return Packet.of(
        ControllerAddresses.PROBE,
        ControllerAddresses.PROBE,
        MARKER_TYPE,
        out -> out.writeLong(nonce).writeZero(38));
  }

  private static boolean isMarker(Frame frame, Packet marker) {
    Bytes body = frame.body();
    int length = marker.bytes().length();
    return frame.type() == MessageType.PACKET_IN
        && body.length() > length
        && body.slice(body.length() - length, body.length()).equals(marker.bytes());
  }
}
