package dev.holdfast.daemon.running;

import dev.holdfast.core.Controller;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.binding.TextFiles;
import dev.holdfast.daemon.config.Configuration;
import dev.holdfast.daemon.config.ConfigurationReader;
import dev.holdfast.daemon.config.Reloader;
import dev.holdfast.daemon.events.EventLog;
import dev.holdfast.daemon.http.Api;
import dev.holdfast.daemon.logging.Logging;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** All that {@code holdfast run} runs. Switches are served first; the HTTP API follows. */
public final class Daemon implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

  private final Controller controller;
  private final Reloader reloader;
  private final Api api;

  private Daemon(Path file) throws IOException {
    String text = TextFiles.read(file);
    ConfigurationReader reader = new ConfigurationReader(file);
    Configuration config = reader.read(text);
    Logging.show(config.logLevel());
    PrometheusMeterRegistry metrics = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    controller =
        Controller.start(
            config.openflow(), config.ovsdb(), config.network(), config.layout(), metrics);
    try {
      EventLog events = new EventLog(metrics);
      reloader = new Reloader(reader, text, config, this::apply, events);
      if (config.appNames().isEmpty()) {
        LOG.warn("No app is enabled, so hosts will not reach each other");
      }
      api = Api.start(config.api(), new Api.Parts(controller, reloader, events, metrics));
    } catch (IOException | RuntimeException e) {
      controller.close();
      throw e;
    }
  }

  public static Daemon start(Path file) {
    try {
      return new Daemon(file);
    } catch (IOException e) {
      throw Failure.atRunTime(String.valueOf(e.getMessage()));
    }
  }

  public Reloader reloader() {
    return reloader;
  }

  public Api api() {
    return api;
  }

  private void apply(Configuration config) {
    Logging.show(config.logLevel());
    controller.reconfigure(config.network(), config.layout()).join();
  }

  @Override
  public void close() {
    api.close();
    controller.close();
    LOG.info("Stopped; the switches keep their rules");
  }
}
