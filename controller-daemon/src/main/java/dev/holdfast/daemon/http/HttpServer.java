package dev.holdfast.daemon.http;

import io.javalin.Javalin;
import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ServerSocketChannel;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves routes behind the {@link Guard}, and turns every failure into a JSON error. */
final class HttpServer implements AutoCloseable {
  static final int MAX_THREADS = 64;

  private static final Logger LOG = LoggerFactory.getLogger(HttpServer.class);

  private final Javalin javalin;

  HttpServer(ServerSocketChannel socket, Optional<SSLContext> tls, Guard guard, Routes routes) {
    javalin =
        Javalin.start(
            config -> {
              configure(config);
              config.jetty.addConnector((server, http) -> connector(server, http, socket, tls));
              config.routes.before(guard);
              routes.addTo(config.routes);
            });
  }

  private static void configure(JavalinConfig config) {
    config.startup.showJavalinBanner = false;
    config.startup.showOldJavalinVersionWarning = false;
    config.startup.startupWatcherEnabled = false;
    config.http.prefer405over404 = true;
    QueuedThreadPool threads = new QueuedThreadPool(MAX_THREADS, 4);
    threads.setName("http");
    threads.setDaemon(true);
    threads.setStopTimeout(500);
    config.jetty.threadPool = threads;
    config.routes.exception(ApiException.class, (e, request) -> refuse(request, e));
    config.routes.exception(
        HttpResponseException.class,
        (e, request) ->
            refuse(
                request, new ApiException(HttpStatus.forStatus(e.getStatus()), noRoute(request))));
    config.routes.exception(
        IOException.class,
        (e, request) ->
            refuse(
                request,
                new ApiException(
                    HttpStatus.INTERNAL_SERVER_ERROR, String.valueOf(e.getMessage()))));
    config.routes.exception(
        Exception.class,
        (e, request) -> {
          LOG.error("{} {} failed", request.method(), request.path(), e);
          refuse(request, new ApiException(HttpStatus.INTERNAL_SERVER_ERROR, e.toString()));
        });
  }

  private static String noRoute(Context request) {
    return "there is no %s %s; see %s/openapi.json"
        .formatted(request.method(), request.path(), Routes.API);
  }

  private static void refuse(Context request, ApiException e) {
    Requests.answer(request.status(e.status()), e.body());
  }

  private static ServerConnector connector(
      Server server, HttpConfiguration http, ServerSocketChannel socket, Optional<SSLContext> tls) {
    http.setSendServerVersion(false);
    SslContextFactory.Server encryption = null;
    if (tls.isPresent()) {
      encryption = new SslContextFactory.Server();
      encryption.setSslContext(tls.get());
      http.addCustomizer(new SecureRequestCustomizer(/* sniHostCheck= */ false));
    }
    ServerConnector connector =
        new ServerConnector(
            server,
            1,
            1,
            AbstractConnectionFactory.getFactories(encryption, new HttpConnectionFactory(http)));
    try {
      connector.open(socket);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return connector;
  }

  @Override
  public void close() {
    javalin.stop();
  }
}
