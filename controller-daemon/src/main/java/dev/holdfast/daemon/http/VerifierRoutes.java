package dev.holdfast.daemon.http;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.settings.Range;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.match.Match;
import dev.holdfast.core.Controller;
import dev.holdfast.daemon.verify.Snapshot;
import io.javalin.http.HttpStatus;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/**
 * Questions about the installed rules. The work is bounded, since it shares the controller's CPU.
 */
final class VerifierRoutes {
  private static final int AT_ONCE = 2;
  private static final int WAITING = 8;
  private static final Duration TIME_LIMIT = Duration.ofSeconds(25);

  record VerifyRequest(
      @Default("1") @Range(min = "0", max = "8") int failures,
      List<String> failed,
      List<Match> traffic,
      @Default("10000") @Range(min = "1", max = "1000000") int sample) {}

  record TraceRequest(String from, String to, Optional<Match> traffic, List<String> failed) {}

  record WhatIfRequest(List<String> failed) {}

  private final Controller controller;
  private final ThreadPoolExecutor workers =
      new ThreadPoolExecutor(
          AT_ONCE,
          AT_ONCE,
          1,
          TimeUnit.MINUTES,
          new ArrayBlockingQueue<>(WAITING),
          new ThreadFactoryBuilder().setNameFormat("analysis-%d").setDaemon(true).build());

  VerifierRoutes(Api.Parts parts) {
    controller = parts.controller();
    workers.allowCoreThreadTimeOut(true);
  }

  void addTo(Routes routes) {
    routes.get("/protection", request -> analyse(Analyses::coverage));
    routes.post(
        "/verify",
        request -> {
          VerifyRequest asked = Requests.body(request, VerifyRequest.class);
          return analyse(
              now -> now.verify(asked.failures(), asked.failed(), asked.traffic(), asked.sample()));
        });
    routes.post(
        "/trace",
        request -> {
          TraceRequest asked = Requests.body(request, TraceRequest.class);
          return analyse(
              now ->
                  now.trace(
                      asked.from(), asked.to(), asked.traffic().orElse(Match.ANY), asked.failed()));
        });
    routes.post(
        "/what-if",
        request -> {
          WhatIfRequest asked = Requests.body(request, WhatIfRequest.class);
          return analyse(now -> now.damage(asked.failed()));
        });
  }

  private Snapshot snapshot() {
    for (Switch each : controller.network().topology().switches()) {
      if (!controller.isConnected(each.id())) {
        throw new ApiException(
            HttpStatus.SERVICE_UNAVAILABLE,
            "switch " + each.name() + " is not connected, so its rules are unknown");
      }
    }
    return Answers.await(Snapshot.read(controller), "reading the switches");
  }

  private <T> T analyse(Function<Analyses, T> question)
      throws InterruptedException, ExecutionException {

    Future<T> answer;
    try {
      answer = workers.submit(() -> question.apply(new Analyses(snapshot())));
    } catch (RejectedExecutionException e) {
      throw new ApiException(HttpStatus.SERVICE_UNAVAILABLE, "too many analyses are under way");
    }
    try {
      return answer.get(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS);
    } catch (TimeoutException e) {
      throw new ApiException(
          HttpStatus.SERVICE_UNAVAILABLE,
          "no answer in "
              + Durations.print(TIME_LIMIT)
              + "; ask about less, or use 'holdfast verify'");
    } catch (ExecutionException e) {
      if (e.getCause() instanceof ApiException refusal) {
        throw refusal;
      }
      if (e.getCause() instanceof IllegalArgumentException unanswerable) {
        throw new ApiException(
            HttpStatus.UNPROCESSABLE_CONTENT, String.valueOf(unanswerable.getMessage()));
      }
      throw e;
    } finally {
      answer.cancel(true);
    }
  }
}
