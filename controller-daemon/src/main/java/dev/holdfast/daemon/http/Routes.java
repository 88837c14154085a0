package dev.holdfast.daemon.http;

import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HandlerType;
import io.javalin.router.JavalinDefaultRoutingApi;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** The server's routes, collected before it starts. */
final class Routes {
  static final String API = "/api/v1";

  /** Answers a request with a value, which is sent as JSON. */
  interface Resource {
    Object answer(Context request) throws Exception;
  }

  /** A method and a path, with parameters in braces. */
  record Route(HandlerType method, String path) {}

  private final Map<Route, Handler> handlers = new LinkedHashMap<>();
  private final Set<String> openPaths = new HashSet<>();

  void get(String path, Resource resource) {
    json(HandlerType.GET, path, resource);
  }

  void post(String path, Resource resource) {
    json(HandlerType.POST, path, resource);
  }

  /** Adds a route under {@link #API}. */
  void json(HandlerType method, String path, Resource resource) {
    add(method, API + path, request -> Requests.answer(request, resource.answer(request)));
  }

  void add(HandlerType method, String path, Handler handler) {
    handlers.put(new Route(method, path), handler);
  }

  /** Adds a GET route that needs no token. */
  void open(String path, Handler handler) {
    openPaths.add(path);
    add(HandlerType.GET, path, handler);
  }

  Set<Route> all() {
    return handlers.keySet();
  }

  Set<String> openPaths() {
    return Set.copyOf(openPaths);
  }

  void addTo(JavalinDefaultRoutingApi server) {
    handlers.forEach(
        (route, handler) -> {
          server.addHttpHandler(route.method(), route.path(), handler);
          // Javalin would otherwise answer every HEAD with 200, even one for readiness.
          if (route.method().equals(HandlerType.GET) && !route.path().endsWith("/stream")) {
            server.head(route.path(), handler);
          }
        });
  }
}
