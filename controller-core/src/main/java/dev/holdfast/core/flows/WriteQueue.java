package dev.holdfast.core.flows;

import com.google.common.collect.Lists;
import dev.holdfast.api.flows.RefusedException;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.RepeatLog;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends one switch its changes in batches, each confirmed by a barrier. Rules loop only. */
final class WriteQueue {
  private static final Logger LOG = LoggerFactory.getLogger(WriteQueue.class);
  private static final int BATCH_SIZE = 2048;
  private static final int BATCHES_IN_FLIGHT = 4;
  private static final int MAX_WAITING = 1_000_000;

  /** Behind this many tasks a flush is far off. A shorter burst is best sent in one batch. */
  private static final int LONG_BURST = 32;

  private record Write(String author, List<Message> messages, CompletableFuture<Void> confirmed) {}

  private final SwitchConnection connection;
  private final Loop loop;
  private final Activity activity;
  private final Queue<Write> waiting = new ArrayDeque<>();
  private int waitingMessages;
  private int inFlight;
  private boolean flushComing;

  WriteQueue(SwitchConnection connection, Loop loop, Activity activity) {
    this.connection = connection;
    this.loop = loop;
    this.activity = activity;
  }

  boolean isEmpty() {
    return inFlight == 0 && waiting.isEmpty();
  }

  /** Queues the messages behind all earlier ones; with none, it just waits for those. */
  CompletableFuture<Void> add(String author, List<Message> messages) {
    if (messages.size() > BATCH_SIZE) {
      return Futures.allOf(
          Lists.partition(messages, BATCH_SIZE).stream().map(part -> add(author, part)).toList());
    }
    Write write = new Write(author, messages, new CompletableFuture<>());
    waiting.add(write);
    waitingMessages += messages.size();
    if (waitingMessages > MAX_WAITING) {
      connection.drop("it fell over " + MAX_WAITING + " rule changes behind");
    }
    if (!flushComing) {
      flushComing = true;
      loop.execute(this::flush);
    }
    if (inFlight == 0 && loop.backlog() > LONG_BURST) {
      sendBatch();
    }
    return write.confirmed();
  }

  private void flush() {
    flushComing = false;
    while (inFlight < BATCHES_IN_FLIGHT && !waiting.isEmpty()) {
      sendBatch();
    }
  }

  private void sendBatch() {
    List<Write> writes = new ArrayList<>();
    List<Message> batch = new ArrayList<>();
    List<Write> writeAt = new ArrayList<>();
    while (batch.size() < BATCH_SIZE && !waiting.isEmpty()) {
      Write write = waiting.remove();
      writes.add(write);
      waitingMessages -= write.messages().size();
      for (Message message : write.messages()) {
        // Without a barrier a switch may reorder a rule and the group that it uses.
        if (!batch.isEmpty() && batch.get(batch.size() - 1).type() != message.type()) {
          batch.add(Frame.empty(MessageType.BARRIER_REQUEST));
          writeAt.add(write);
        }
        batch.add(message);
        writeAt.add(write);
      }
    }
    inFlight++;
    activity.begin();
    // A lost connection refuses nothing: the audit of the next one catches up.
    connection
        .commit(batch)
        .exceptionally(lost -> Map.of())
        .thenAcceptAsync(
            errors -> {
              inFlight--;
              activity.end();
              errors.forEach(
                  (position, error) -> {
                    if (position < batch.size()) {
                      refuse(writeAt.get(position), batch.get(position), error);
                    }
                  });
              writes.forEach(write -> write.confirmed().complete(null));
              flush();
            },
            loop);
  }

  private void refuse(Write write, Message message, ErrorMessage error) {
    String what = message instanceof GroupMod ? "a group" : "a rule";
    RepeatLog.warn(
        LOG,
        "Switch "
            + connection.name()
            + " refused "
            + what
            + " of "
            + write.author()
            + ": "
            + error.describe());
    LOG.debug("Switch {} refused {}", connection.name(), message);
    write.confirmed().completeExceptionally(new RefusedException(connection.id(), error));
  }
}
