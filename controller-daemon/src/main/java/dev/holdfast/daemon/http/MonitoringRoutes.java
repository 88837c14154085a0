package dev.holdfast.daemon.http;

import dev.holdfast.daemon.config.Reloader;
import dev.holdfast.daemon.events.Inventory;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Health, readiness and metrics, for supervisors and Prometheus. */
final class MonitoringRoutes {
  private final Api.Parts parts;
  private final StatusRoutes status;
  private final Map<String, MultiGauge> gauges = new HashMap<>();

  MonitoringRoutes(Api.Parts parts, StatusRoutes status) {
    this.parts = parts;
    this.status = status;
  }

  void addTo(Routes routes) {
    routes.open("/healthz", this::health);
    routes.open("/readyz", this::readiness);
    routes.add(
        HandlerType.GET,
        "/metrics",
        request ->
            request
                .contentType("text/plain; version=0.0.4; charset=utf-8")
                .result(scrape().getBytes(StandardCharsets.UTF_8)));
  }

  /** The question passes through the core's two threads, so an answer shows that neither hangs. */
  private void health(Context request) {
    Answers.await(parts.controller().isSettled());
    Requests.answer(request, Map.of("status", "healthy"));
  }

  private void readiness(Context request) {
    if (parts.controller().apps().apps().stream().anyMatch(app -> app.failure().isPresent())) {
      throw new ApiException(HttpStatus.SERVICE_UNAVAILABLE, "an app has failed");
    }
    Answers.await(parts.controller().isSettled());
    Requests.answer(request, Map.of("status", "ready"));
  }

  /** Gauges are filled in when asked for, so they cost nothing where nobody scrapes. */
  private synchronized String scrape() {
    if (gauges.isEmpty()) {
      new JvmMemoryMetrics().bindTo(parts.metrics());
      new UptimeMetrics().bindTo(parts.metrics());
    }
    StatusRoutes.Status now = status.status();
    Reloader.Standing file = now.configuration();
    set("settled", "1 if the switches have all that the apps want", bit(now.settled()));
    set("hosts", "Known hosts", now.hosts());
    set(
        "configuration.applied",
        "1 if all of the file is in force",
        bit(file.errors().isEmpty() && file.restartNeeded().isEmpty()));
    set("switches", "Switches by state", "state", now.switches());
    set("links", "Links by state", "state", now.links());
    Map<String, Integer> running = new HashMap<>();
    now.apps().forEach(app -> running.put(app.name(), bit(app.error().isEmpty())));
    set("app.running", "1 if the enabled app runs", "app", running);
    scrapeLinks();
    return parts.metrics().scrape();
  }

  private void scrapeLinks() {
    Map<String, Integer> up = new HashMap<>();
    Map<String, Double> utilisation = new HashMap<>();
    for (LinkView link : LinkView.all(parts)) {
      // Bridges on different machines may share a name.
      String name = utilisation.containsKey(link.name()) ? link.id().toString() : link.name();
      utilisation.put(name, link.utilisation());
      if (link.state() != Inventory.LinkState.DRAINED) {
        up.put(name, bit(link.state() == Inventory.LinkState.UP));
      }
    }
    set("link.up", "1 if the link works; absent while it is drained", "link", up);
    set("link.utilisation", "The busier direction's share of the capacity", "link", utilisation);
  }

  private void set(String name, String description, Number value) {
    gauge(name, description).register(List.of(MultiGauge.Row.of(Tags.empty(), value)), true);
  }

  private void set(
      String name, String description, String label, Map<String, ? extends Number> values) {
    List<MultiGauge.Row<?>> rows = new ArrayList<>();
    values.forEach((key, value) -> rows.add(MultiGauge.Row.of(Tags.of(label, key), value)));
    gauge(name, description).register(rows, true);
  }

  private MultiGauge gauge(String name, String description) {
    return gauges.computeIfAbsent(
        name,
        none ->
            MultiGauge.builder("holdfast." + name)
                .description(description)
                .register(parts.metrics()));
  }

  private static int bit(boolean value) {
    return value ? 1 : 0;
  }
}
