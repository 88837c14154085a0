package dev.holdfast.daemon.http;

import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.cluster.Cluster;
import dev.holdfast.core.Controller;
import dev.holdfast.daemon.config.ApiSettings;
import dev.holdfast.daemon.config.Identity;
import dev.holdfast.daemon.config.Reloader;
import dev.holdfast.daemon.events.EventLog;
import dev.holdfast.daemon.events.Inventory;
import dev.holdfast.daemon.state.Overrides;
import io.javalin.http.HttpStatus;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The HTTP API and the web page. */
public final class Api implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Api.class);

  /** What the routes read and change. */
  public record Parts(
      Controller controller,
      Reloader reloader,
      Overrides overrides,
      Inventory inventory,
      EventLog events,
      PrometheusMeterRegistry metrics,
      Optional<Cluster> cluster) {

    /** Members do not share an operator's changes, and would undo or contradict each other's. */
    void refuseInCluster(String what) {
      if (cluster.isPresent()) {
        throw new ApiException(HttpStatus.CONFLICT, what + " cannot be used in a cluster");
      }
    }
  }

  private final Routes routes = new Routes();
  private final HttpServer server;
  private final String url;

  private Api(ApiSettings settings, Parts parts) throws IOException {
    Optional<SSLContext> tls = Optional.empty();
    if (settings.tls().isPresent()) {
      ApiSettings.Tls files = settings.tls().get();
      tls = Optional.of(Identity.load(files.certificate(), files.key()));
    }
    // Bound before the server's classes load, so that an early client waits and is not refused.
    ServerSocketChannel socket = bind(settings.listen());
    Endpoint bound = new Endpoint(settings.listen().host(), socket.socket().getLocalPort());
    url = (tls.isPresent() ? "https://" : "http://") + bound;
    StatusRoutes status = new StatusRoutes(parts);
    status.addTo(routes);
    new MonitoringRoutes(parts, status).addTo(routes);
    new NetworkRoutes(parts).addTo(routes);
    new RuleRoutes(parts).addTo(routes);
    new StaticRuleRoutes(parts).addTo(routes);
    new DrainRoutes(parts).addTo(routes);
    new ClusterRoutes(parts).addTo(routes);
    new VerifierRoutes(parts).addTo(routes);
    new SnapshotRoutes(parts).addTo(routes);
    new EventRoutes(parts.events()).addTo(routes);
    PageRoutes.addTo(routes);
    server =
        new HttpServer(socket, tls, new Guard(parts.reloader()::token, routes.openPaths()), routes);
    LOG.info("The API and the web page are at {}", url);
    if (tls.isEmpty() && !ApiSettings.isLoopback(bound.host())) {
      LOG.warn("The API's token crosses the network in the clear; set api.tls");
    }
  }

  /**
   * Starts to serve.
   *
   * @throws IOException with a message for the operator, if it cannot listen
   */
  public static Api start(ApiSettings settings, Parts parts) throws IOException {
    return new Api(settings, parts);
  }

  public String url() {
    return url;
  }

  Routes routes() {
    return routes;
  }

  private static ServerSocketChannel bind(Endpoint endpoint) throws IOException {
    String failure = "cannot serve the API on " + endpoint + " (api.listen): ";
    InetSocketAddress address = endpoint.resolve();
    if (address.isUnresolved()) {
      throw new IOException(failure + "there is no such host");
    }
    ServerSocketChannel socket = ServerSocketChannel.open();
    try {
      return socket.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(address);
    } catch (IOException e) {
      socket.close();
      throw new IOException(failure + e.getMessage(), e);
    }
  }

  @Override
  public void close() {
    server.close();
  }
}
