package dev.holdfast.core.relay;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.core.connection.SwitchConnection;
import io.netty.channel.EventLoop;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The relay's use of one switch's connection, on its event loop. Every request gets a transaction
 * id of its own, so answers find their way to the right guest.
 *
 * <p>Most requests are answered only if they fail, so barriers tell when they can be forgotten.
 * Senders wait while too many are outstanding, which keeps room for Holdfast's own messages.
 */
final class SwitchLine implements Responder {
  static final int WINDOW = 1024;

  /** A message counts as one request, and one more for each time that it holds this many bytes. */
  private static final int BYTES_PER_REQUEST = 512;

  private static final int CONFIRM_EVERY = WINDOW / 4;
  private static final Duration CONFIRM_AFTER = Duration.ofSeconds(1);
  private static final Frame GONE =
      new Refusal(Refusal.Code.NOT_PERMITTED, "the switch has gone").error().toFrame(0);

  private record Pending(Consumer<Frame> answers, @Nullable CompletableFuture<Void> answered) {
    void end() {
      if (answered != null) {
        answered.complete(null);
      }
    }
  }

  /** What this needs of a {@link SwitchConnection}. */
  interface Wire {
    void send(Frame frame, int xid);

    /** Completes when the switch has dealt with all that was sent, and fails if it does not. */
    CompletableFuture<?> barrier();
  }

  private final DatapathId switchId;
  private final EventLoop loop;
  private final Wire wire;
  private final Map<Integer, Pending> pending = new HashMap<>();
  private CompletableFuture<Void> room = Responder.ready();
  private int next;
  private int batchStart;
  private int batchWeight;
  private int outstanding;
  private boolean timerSet;
  private boolean closed;

  SwitchLine(DatapathId switchId, EventLoop loop, Wire wire) {
    this.switchId = switchId;
    this.loop = loop;
    this.wire = wire;
  }

  DatapathId switchId() {
    return switchId;
  }

  EventLoop loop() {
    return loop;
  }

  @Override
  public CompletableFuture<Void> handle(Frame request, Consumer<Frame> answers) {
    if (closed) {
      answers.accept(GONE);
      return Responder.ready();
    }
    if (request.body().length() > Message.MAX_LENGTH - Message.HEADER_LENGTH) {
      throw new Refusal(Refusal.Code.BAD_LENGTH, "rewritten, it is too long for OpenFlow");
    }
    // Statistics can be large, so a guest gets one reply at a time.
    CompletableFuture<Void> answered =
        request.type() == MessageType.MULTIPART_REQUEST ? new CompletableFuture<>() : null;
    int xid = xid(next++);
    pending.put(xid, new Pending(answers, answered));
    wire.send(request, xid);
    int weight = 1 + request.body().length() / BYTES_PER_REQUEST;
    batchWeight += weight;
    outstanding += weight;
    if (batchWeight >= CONFIRM_EVERY) {
      confirm();
    } else if (!timerSet) {
      timerSet = true;
      loop.schedule(this::onTimer, CONFIRM_AFTER.toMillis(), TimeUnit.MILLISECONDS);
    }
    if (outstanding >= WINDOW && room.isDone()) {
      room = new CompletableFuture<>();
    }
    return answered != null ? answered : room;
  }

  private void onTimer() {
    timerSet = false;
    if (batchWeight > 0 && !closed) {
      confirm();
    }
  }

  private void confirm() {
    int from = batchStart;
    int to = next;
    int weight = batchWeight;
    batchStart = next;
    batchWeight = 0;
    wire.barrier()
        .whenComplete(
            (confirmed, failure) -> {
              for (int number = from; number != to; number++) {
                // Those that are waited for stay until their answer or the connection's end.
                pending.computeIfPresent(
                    xid(number), (xid, request) -> request.answered() == null ? null : request);
              }
              outstanding -= weight;
              if (outstanding < WINDOW) {
                room.complete(null);
              }
            });
  }

  /** Takes a reply or error whose transaction id is negative. */
  void onAnswer(Frame answer) {
    boolean last = !Multipart.hasMore(answer);
    Pending request = last ? pending.remove(answer.xid()) : pending.get(answer.xid());
    if (request != null) {
      try {
        request.answers().accept(answer);
      } finally {
        if (last) {
          request.end();
        }
      }
    }
  }

  /** Ends every wait. */
  void close() {
    closed = true;
    List<Pending> unanswered = List.copyOf(pending.values());
    pending.clear();
    for (Pending request : unanswered) {
      request.answers().accept(GONE);
      request.end();
    }
    room.complete(null);
  }

  private static int xid(int number) {
    return number | Integer.MIN_VALUE;
  }
}
