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
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The connected switches by datapath id, and those who listen to them. Thread-safe. */
public final class Connections {
  private static final Logger LOG = LoggerFactory.getLogger(Connections.class);
  private static final Duration RIVAL_PATIENCE = Duration.ofSeconds(2);

  final Counter skipped;
  final Counter shed;

  /** Ids in use, from the middle of a handshake until the connection closes. */
  private final Map<DatapathId, SwitchConnection> reserved = new ConcurrentHashMap<>();

  private final Map<DatapathId, SwitchConnection> mastered = new ConcurrentHashMap<>();
  private final List<SwitchListener> listeners = new CopyOnWriteArrayList<>();

  public Connections(MeterRegistry metrics) {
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
    return mastered.get(id);
  }

  public List<SwitchConnection> all() {
    return List.copyOf(mastered.values());
  }

  /** Sends a message if the switch is there and keeping up. */
  public void send(DatapathId id, Message message) {
    SwitchConnection connection = mastered.get(id);
    if (connection != null && !connection.send(message)) {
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

  void connected(SwitchConnection connection) {
    LOG.info("Switch {} ({}) connected", connection.name(), connection.id());
    mastered.put(connection.id(), connection);
    listeners.forEach(listener -> listener.connected(connection));
  }

  void received(SwitchConnection connection, Frame frame) {
    for (SwitchListener listener : listeners) {
      listener.received(connection, frame);
    }
  }

  void disconnected(SwitchConnection connection) {
    LOG.info("Switch {} disconnected", connection.name());
    mastered.remove(connection.id(), connection);
    listeners.forEach(listener -> listener.disconnected(connection));
  }
}
