package dev.holdfast.daemon.http;

import com.google.common.collect.ImmutableMap;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.core.Controller;
import dev.holdfast.daemon.Versions;
import dev.holdfast.daemon.config.Reloader;
import dev.holdfast.daemon.events.Inventory;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The daemon as a whole: its status, its apps and its configuration. */
final class StatusRoutes {
  record Status(
      String version,
      Instant started,
      boolean settled,
      Map<String, Long> switches,
      Map<String, Long> links,
      int hosts,
      List<AppStatus> apps,
      Reloader.Standing configuration) {}

  record AppStatus(String name, String state, Optional<String> error) {}

  private final Instant started = Instant.now().truncatedTo(ChronoUnit.MILLIS);
  private final Controller controller;
  private final Reloader reloader;
  private final Inventory inventory;

  StatusRoutes(Api.Parts parts) {
    controller = parts.controller();
    reloader = parts.reloader();
    inventory = parts.inventory();
  }

  void addTo(Routes routes) {
    routes.get("/status", request -> status());
    routes.get("/apps", request -> apps());
    routes.get("/apps/{name}", this::appState);
    routes.post("/reload", request -> reload());
  }

  Status status() {
    boolean settled = Answers.await(controller.isSettled());
    Inventory.View view = inventory.view();
    List<Switch> switches = view.known().switches();
    long connected = switches.stream().filter(each -> controller.isConnected(each.id())).count();
    Map<String, Long> links = new LinkedHashMap<>();
    for (Inventory.LinkState state : Inventory.LinkState.values()) {
      links.put(
          state.name().toLowerCase(Locale.ROOT),
          view.links().stream().filter(link -> view.state(link) == state).count());
    }
    return new Status(
        Versions.holdfast(),
        started,
        settled,
        ImmutableMap.of("connected", connected, "disconnected", switches.size() - connected),
        links,
        controller.network().hosts().size(),
        apps(),
        reloader.standing());
  }

  private List<AppStatus> apps() {
    return controller.apps().apps().stream()
        .map(
            app ->
                new AppStatus(
                    app.name(), app.failure().isEmpty() ? "running" : "failed", app.failure()))
        .toList();
  }

  private Object appState(Context request) {
    String name = request.pathParam("name");
    return Answers.await(
        controller
            .apps()
            .state(name)
            .orElseThrow(
                () ->
                    new ApiException(
                        HttpStatus.NOT_FOUND, "no app named '" + name + "' is enabled")),
        "the app " + name);
  }

  private Reloader.Standing reload() {
    Reloader.Standing standing = reloader.reload();
    if (!standing.errors().isEmpty()) {
      throw new ApiException(
          HttpStatus.UNPROCESSABLE_CONTENT, String.join("\n", standing.errors()));
    }
    return standing;
  }
}
