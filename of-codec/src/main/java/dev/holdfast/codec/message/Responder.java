package dev.holdfast.codec.message;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Something that takes requests as a switch does. Responders stack, each changing requests on their
 * way to the next and answers on their way back. A stack belongs to one thread.
 */
public interface Responder {
  /** What {@link #handle} returns when the next request need not wait. */
  static CompletableFuture<Void> ready() {
    return CompletableFuture.completedFuture(null);
  }

  /**
   * Takes a request. Transaction ids mean nothing here, since each request has its own consumer.
   *
   * @param answers gets the reply, part by part, and any error, which is always in 1.3 form
   * @return completes when the next request may follow, which is later if this one needs a question
   *     answered first; it may fail as this method does
   * @throws Refusal if the request will not be carried out
   */
  CompletableFuture<Void> handle(Frame request, Consumer<Frame> answers);

  /** Sends a request that has a reply. Completes after the last part, or with a {@link Refusal}. */
  default CompletableFuture<Void> ask(Frame request, Consumer<Frame> parts) {
    CompletableFuture<Void> answered = new CompletableFuture<>();
    Consumer<Frame> answers =
        answer -> {
          try {
            if (answer.type() == MessageType.ERROR) {
              throw new Refusal(ErrorMessage.decode(answer));
            }
            parts.accept(answer);
            if (!Multipart.hasMore(answer)) {
              answered.complete(null);
            }
          } catch (RuntimeException e) {
            answered.completeExceptionally(e);
          }
        };
    return handle(request, answers).thenCompose(sent -> answered);
  }

  /** Sends a request that nobody waits for, and whose failure nobody could act on. */
  default void tell(Frame request) {
    handle(request, answer -> {});
  }

  /** Takes requests one after another. */
  default CompletableFuture<Void> handleAll(
      List<? extends Message> requests, Consumer<Frame> answers) {
    CompletableFuture<Void> all = ready();
    for (Message request : requests) {
      all = all.thenCompose(previous -> handle(request.toFrame(0), answers));
    }
    return all;
  }
}
