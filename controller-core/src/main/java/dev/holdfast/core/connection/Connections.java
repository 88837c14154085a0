package dev.holdfast.core.connection;

import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The connected switches by datapath id, and those who listen to them. Thread-safe. */
public final class Connections {

  private static final Duration RIVAL_PATIENCE = Duration.ofSeconds(2);

  final Counter skipped;
  final Counter shed;
  final boolean shared;
  final Overload overload;

  /** Ids in use, from the middle of a handshake until the connection closes. */
  private final Map<DatapathId, SwitchConnection> reserved = new ConcurrentHashMap<>();

  private final Map<DatapathId, SwitchConnection> ready = new ConcurrentHashMap<>();
  private final List<SwitchListener> listeners = new CopyOnWriteArrayList<>();
  private volatile BiConsumer<DatapathId, Message> elsewhere = (id, message) -> {};

  /** Holds connections on which this controller makes itself master. */
  public Connections(MeterRegistry metrics) {
    this(metrics, false);
  }

  /**
   * With {@code shared}, a connection starts as a slave's, and its role is the listeners' business.
   */
  public Connections(MeterRegistry metrics, boolean shared) {
    this.shared = shared;
    overload = new Overload(metrics);
    skipped = metrics.counter("holdfast.messages.skipped");
    shed = metrics.counter("holdfast.packets.dropped", "reason", "switch-behind");
  }

  /** Adds a listener. It is not told of switches that are connected already; see {@link #all}. */
  public void addListener(SwitchListener listener) {
    listeners.add(listener);
  }

  public void removeListener(SwitchListener listener) {
    listeners.remove(listener);
  }

  public @Nullable SwitchConnection find(DatapathId id) {
    return ready.get(id);
  }

  public List<SwitchConnection> all() {
    return List.copyOf(ready.values());
  }

  /** Sets what {@link #send} does for a switch that is not here. */
  public void routeOthersTo(BiConsumer<DatapathId, Message> router) {
    elsewhere = router;
  }

  /** Sends a message if the switch is there and keeping up. */
  public void send(DatapathId id, Message message) {
    SwitchConnection connection = ready.get(id);
    if (connection == null) {
      elsewhere.accept(id, message);
    } else if (!connection.send(message)) {
      shed.increment();
    }
  }

  /**
   * Gives the connection its datapath id. If another has it, an echo tells a second switch with the
   * same id, which is refused, from a restarted switch whose old connection is dead.
   */
  CompletableFuture<Void> reserve(SwitchConnection connection) {
    SwitchConnection rival = reserved.putIfAbsent(connection.id(), connection);
    if (rival == null) {
      return CompletableFuture.completedFuture(null);
    }
    return rival
        .request(Frame.empty(MessageType.ECHO_REQUEST))
        .orTimeout(RIVAL_PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
        .handle((reply, failure) -> failure == null)
        .thenCompose(
            alive -> {
              checkState(!alive, "it has the same datapath id, %s, as %s", connection.id(), rival);
              CompletableFuture<Void> gone = new CompletableFuture<>();
              // The close comes before the handler hears of it, so wait one more turn of its loop.
              rival
                  .channel()
                  .close()
                  .addListener(
                      closed -> rival.channel().eventLoop().execute(() -> gone.complete(null)));
              return gone.thenComposeAsync(
                  none ->
                      connection.channel().isActive()
                          ? reserve(connection)
                          : CompletableFuture.failedFuture(new IOException("closed")),
                  connection.channel().eventLoop());
            });
  }

  void release(SwitchConnection connection) {
    reserved.remove(connection.id(), connection);
  }

  /** Adds a connection. This and the next two must be called on its I/O thread. */
  public void connected(SwitchConnection connection) {
    ready.put(connection.id(), connection);
    listeners.forEach(listener -> listener.connected(connection));
  }

  public void received(SwitchConnection connection, Frame frame) {
    for (SwitchListener listener : listeners) {
      listener.received(connection, frame);
    }
  }

  public void disconnected(SwitchConnection connection) {
    ready.remove(connection.id(), connection);
    listeners.forEach(listener -> listener.disconnected(connection));
  }
}
