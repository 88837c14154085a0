package dev.holdfast.core.connection;

import dev.holdfast.api.settings.Durations;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import io.netty.channel.Channel;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/**
 * Matches a connection's replies and errors to the requests that caused them. I/O thread only.
 *
 * <p>Transaction ids from {@link SwitchConnection#FIRST_FREE_XID} are left to others.
 */
final class Requests {
  static final Duration TIMEOUT = Duration.ofSeconds(15);
  static final int MAX_REPLY_BYTES = 64 << 20;
  private static final int MAX_OUTSTANDING = 1024;

  /** Messages with consecutive ids, of which the last gets a reply and any may get an error. */
  static final class Exchange {
    final int firstXid;
    final int lastXid;
    final List<Frame> parts = new ArrayList<>();
    final Map<Integer, ErrorMessage> errorsByPosition = new HashMap<>();
    final CompletableFuture<Exchange> done = new CompletableFuture<>();
    long bytes;

    Exchange(int firstXid, int lastXid) {
      this.firstXid = firstXid;
      this.lastXid = lastXid;
    }
  }

  private final Channel channel;
  private final Consumer<String> drop;
  private final TreeMap<Integer, Exchange> byLastXid = new TreeMap<>();
  private int nextXid = 1;

  /** Takes what to call, with a reason, when the switch fails to answer properly. */
  Requests(Channel channel, Consumer<String> drop) {
    this.channel = channel;
    this.drop = drop;
  }

  /** Reserves ids for {@code count} messages, which the caller sends. */
  Exchange open(int count) {
    if (nextXid > SwitchConnection.FIRST_FREE_XID - count) {
      nextXid = 1;
    }
    Exchange exchange = new Exchange(nextXid, nextXid + count - 1);
    nextXid += count;
    if (!channel.isActive() || byLastXid.size() >= MAX_OUTSTANDING) {
      exchange.done.completeExceptionally(new IOException("the switch is not answering"));
      return exchange;
    }
    byLastXid.put(exchange.lastXid, exchange);
    ScheduledFuture<?> timeout =
        channel
            .eventLoop()
            .schedule(
                () -> {
                  exchange.done.completeExceptionally(
                      new TimeoutException("the switch did not answer"));
                  drop.accept(
                      "it "
                          + (exchange.parts.isEmpty()
                              ? "did not answer a request"
                              : "did not end a multipart reply")
                          + " within "
                          + Durations.print(TIMEOUT));
                },
                TIMEOUT.toNanos(),
                TimeUnit.NANOSECONDS);
    exchange.done.whenComplete(
        (result, failure) -> {
          timeout.cancel(false);
          byLastXid.remove(exchange.lastXid);
        });
    return exchange;
  }

  /** Returns whether the frame belonged to an exchange. */
  boolean accept(Frame frame) {
    Map.Entry<Integer, Exchange> found =
        frame.version() == Message.OF_13 && isAnswer(frame.type())
            ? byLastXid.ceilingEntry(frame.xid())
            : null;
    if (found == null || frame.xid() < found.getValue().firstXid) {
      return false;
    }
    Exchange exchange = found.getValue();
    if (frame.type() == MessageType.ERROR) {
      exchange.errorsByPosition.put(frame.xid() - exchange.firstXid, ErrorMessage.decode(frame));
    } else if (frame.xid() == exchange.lastXid) {
      exchange.parts.add(frame);
      // An empty part costs memory too.
      exchange.bytes += frame.body().length() + 64L;
    }
    if (exchange.bytes > MAX_REPLY_BYTES) {
      drop.accept("it sent a multipart reply of over " + (MAX_REPLY_BYTES >> 20) + " MiB");
    } else if (frame.xid() == exchange.lastXid && !Multipart.hasMore(frame)) {
      exchange.done.complete(exchange);
    }
    return true;
  }

  void failAll() {
    List.copyOf(byLastXid.values())
        .forEach(
            exchange ->
                exchange.done.completeExceptionally(new IOException("the connection closed")));
  }

  private static boolean isAnswer(int type) {
    return switch (type) {
      case MessageType.HELLO,
          MessageType.ECHO_REQUEST,
          MessageType.EXPERIMENTER,
          MessageType.PACKET_IN,
          MessageType.FLOW_REMOVED,
          MessageType.PORT_STATUS ->
          false;
      default -> true;
    };
  }
}
