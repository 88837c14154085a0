package dev.holdfast.daemon.http;

import dev.holdfast.api.settings.Range;
import dev.holdfast.daemon.events.Event;
import dev.holdfast.daemon.events.EventLog;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Semaphore;

/** Events, as a list and as a stream of server-sent events. */
final class EventRoutes {
  /** Each stream holds a thread, and the other routes must keep some. */
  static final int MAX_STREAMS = HttpServer.MAX_THREADS / 2;

  private static final Duration HEARTBEAT = Duration.ofSeconds(2);

  record Since(@Range(min = "0") Optional<Long> after) {}

  private final EventLog events;
  private final Semaphore streams = new Semaphore(MAX_STREAMS);

  EventRoutes(EventLog events) {
    this.events = events;
  }

  void addTo(Routes routes) {
    routes.get(
        "/events",
        request -> events.after(Requests.query(request, Since.class).after().orElse(0L)));
    routes.add(HandlerType.GET, Routes.API + "/events/stream", this::stream);
  }

  private void stream(Context request) {
    long position = start(request);
    if (!streams.tryAcquire()) {
      throw new ApiException(
          HttpStatus.SERVICE_UNAVAILABLE, MAX_STREAMS + " event streams are open already");
    }
    try {
      request.contentType("text/event-stream");
      OutputStream out = request.res().getOutputStream();
      // The comment is the heartbeat: only by writing can we learn that the client has gone.
      StringBuilder text = new StringBuilder(":\n\n");
      while (true) {
        out.write(text.toString().getBytes(StandardCharsets.UTF_8));
        out.flush();
        List<Event> news = events.awaitAfter(position, HEARTBEAT);
        text = new StringBuilder(news.isEmpty() ? ":\n\n" : "");
        for (Event event : news) {
          text.append("id: " + event.id() + "\ndata: " + Json.write(event) + "\n\n");
          position = event.id();
        }
      }
    } catch (IOException | InterruptedException e) {
      // The client has gone, or the daemon is stopping.
    } finally {
      streams.release();
    }
  }

  private long start(Context request) {
    Optional<Long> after = Requests.query(request, Since.class).after();
    String resumed = request.header("Last-Event-ID");
    if (resumed != null) {
      if (!resumed.matches("\\d{1,18}")) {
        throw ApiException.badField("Last-Event-ID", "'" + resumed + "' is not an event's id");
      }
      after = Optional.of(Long.parseLong(resumed));
    }
    long last = events.lastId();
    // An id from the future belongs to an earlier run, so the client has seen nothing of this one.
    return after.map(id -> id > last ? 0 : id).orElse(last);
  }
}
