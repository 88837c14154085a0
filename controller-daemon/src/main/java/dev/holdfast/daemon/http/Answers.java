package dev.holdfast.daemon.http;

import dev.holdfast.api.settings.Durations;
import io.javalin.http.HttpStatus;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Waits for the controller's threads, but never for ever. */
final class Answers {
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private Answers() {}

  /** {@code who} names what is being waited for. */
  static <T> T await(CompletableFuture<T> answer, String who) {
    try {
      return answer.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    } catch (TimeoutException | InterruptedException e) {
      throw new ApiException(
          HttpStatus.SERVICE_UNAVAILABLE, who + " did not answer in " + Durations.print(PATIENCE));
    } catch (ExecutionException e) {
      throw new ApiException(HttpStatus.INTERNAL_SERVER_ERROR, who + " failed: " + e.getCause());
    }
  }

  static <T> T await(CompletableFuture<T> answer) {
    return await(answer, "the controller");
  }
}
