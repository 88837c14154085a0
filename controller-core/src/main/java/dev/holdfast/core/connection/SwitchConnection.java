package dev.holdfast.core.connection;

import com.google.common.collect.ImmutableMap;
import dev.holdfast.api.flows.RefusedException;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.core.loop.RepeatLog;
import io.netty.channel.Channel;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One switch's connection. Any thread may use it; messages from one thread keep their order, and
 * futures complete on the I/O thread. A future fails if the connection closes first.
 *
 * <p>Reading never stops, since a switch that cannot send stops reading too. Instead, packets are
 * dropped in both directions while the switch is behind, and rules are sent in confirmed batches.
 */
public final class SwitchConnection {
  /**
   * The first transaction id that requests never use. The cluster has the positive ones from here,
   * the relay the negative.
   */
  public static final int FIRST_FREE_XID = 1 << 30;

  private static final Logger LOG = LoggerFactory.getLogger(SwitchConnection.class);
  private static final int MAX_HANDOFFS = 16_384;

  final Outbox outbox;
  final Requests requests;
  final Pace pace;

  private final Channel channel;
  private final String peer;
  private final AtomicInteger handoffs = new AtomicInteger();
  private volatile DatapathId id = new DatapathId(0);
  private volatile boolean identified;
  private volatile int tableCount;
  private volatile ImmutableMap<Integer, PortDescription> ports = ImmutableMap.of();
  private boolean dropped;

  SwitchConnection(Channel channel, Overload overload) {
    this.channel = channel;
    peer =
        channel.remoteAddress() instanceof InetSocketAddress address
            ? address.getHostString()
            : "its master";
    pace = new Pace(this, overload);
    outbox = new Outbox(channel, pace, this::drop);
    requests = new Requests(channel, this::drop);
  }

  public DatapathId id() {
    return id;
  }

  /** Returns the bridge's name, which is that of its local port, or else the datapath id. */
  public String name() {
    PortDescription local = ports.get(Ports.LOCAL);
    return local == null || local.name().isEmpty() ? id.toString() : local.name();
  }

  public int tableCount() {
    return tableCount;
  }

  /** Returns the ports by number, as of the last message read. */
  public ImmutableMap<Integer, PortDescription> ports() {
    return ports;
  }

  /** Returns the channel, for its event loop and state. Write through this class, to keep order. */
  public Channel channel() {
    return channel;
  }

  /** Sends a message that expects no reply, unless the switch is behind. Returns whether it did. */
  public boolean send(Message message) {
    if (!channel.isWritable() || handoffs.get() >= MAX_HANDOFFS) {
      return false;
    }
    send(message, 0);
    return true;
  }

  /**
   * Sends a message whatever the backlog, which the caller must bound. Replies and errors with a
   * negative {@code xid} are never the core's, and reach the {@link SwitchListener}s.
   */
  public void send(Message message, int xid) {
    if (channel.eventLoop().inEventLoop()) {
      outbox.add(message, xid);
    } else {
      onEventLoop(() -> outbox.add(message, xid));
    }
  }

  /** Sends a request. Gives all parts of the reply, or fails with {@link RefusedException}. */
  public CompletableFuture<List<Frame>> request(Message message) {
    return exchange(List.of(message))
        .thenApply(
            exchange -> {
              ErrorMessage error = exchange.errorsByPosition.get(0);
              if (error != null) {
                throw new RefusedException(id, error);
              }
              return exchange.parts;
            });
  }

  /** Sends the messages and a barrier. Gives the errors, by position in the list. */
  public CompletableFuture<Map<Integer, ErrorMessage>> commit(List<Message> messages) {
    List<Message> batch = new ArrayList<>(messages);
    batch.add(Frame.empty(MessageType.BARRIER_REQUEST));
    return exchange(batch).thenApply(exchange -> exchange.errorsByPosition);
  }

  /** Closes the connection, and tells the operator why: "it" and what the switch did wrong. */
  public void drop(String reason) {
    onEventLoop(
        () -> {
          if (!dropped) {
            dropped = true;
            RepeatLog.warn(LOG, "Dropped " + this + ": " + reason);
            outbox.flush();
            channel.close();
          }
        });
  }

  private CompletableFuture<Requests.Exchange> exchange(List<Message> messages) {
    CompletableFuture<Requests.Exchange> opened = new CompletableFuture<>();
    onEventLoop(
        () -> {
          Requests.Exchange exchange = requests.open(messages.size());
          for (int i = 0; i < messages.size() && !exchange.done.isDone(); i++) {
            try {
              outbox.add(messages.get(i), exchange.firstXid + i);
            } catch (IllegalArgumentException tooLong) {
              exchange.errorsByPosition.put(i, ErrorMessage.TOO_LONG);
            }
          }
          opened.complete(exchange);
        });
    return opened.thenCompose(exchange -> exchange.done);
  }

  private void onEventLoop(Runnable task) {
    if (channel.eventLoop().inEventLoop()) {
      task.run();
    } else if (!channel.eventLoop().isShuttingDown()) {
      handoffs.incrementAndGet();
      channel
          .eventLoop()
          .execute(
              () -> {
                handoffs.decrementAndGet();
                task.run();
              });
    }
  }

  void identify(DatapathId datapathId, int tables) {
    id = datapathId;
    tableCount = tables;
    identified = true;
  }

  void setPorts(Map<Integer, PortDescription> described) {
    ports = ImmutableMap.copyOf(described);
  }

  @Override
  public String toString() {
    return (identified ? "switch " + name() + " at " : "the connection from ") + peer;
  }
}
