package dev.holdfast.daemon.running;

import dev.holdfast.cluster.Cluster;
import dev.holdfast.core.Alone;
import dev.holdfast.core.Controller;
import dev.holdfast.core.operations.Operations;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.binding.TextFiles;
import dev.holdfast.daemon.config.Configuration;
import dev.holdfast.daemon.config.ConfigurationReader;
import dev.holdfast.daemon.config.Reloader;
import dev.holdfast.daemon.events.Chronicle;
import dev.holdfast.daemon.events.EventLog;
import dev.holdfast.daemon.events.Inventory;
import dev.holdfast.daemon.events.Warnings;
import dev.holdfast.daemon.http.Api;
import dev.holdfast.daemon.logging.Logging;
import dev.holdfast.daemon.state.Overrides;
import dev.holdfast.daemon.state.State;
import dev.holdfast.daemon.state.StateFile;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** All that {@code holdfast run} runs. Switches are served first; the HTTP API follows. */
public final class Daemon implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

  private final Controller controller;
  private final Optional<Cluster> cluster;
  private final Warnings warnings;
  private final Reloader reloader;
  private final Api api;

  private Daemon(Path file) throws IOException {
    String text = TextFiles.read(file);
    ConfigurationReader reader = new ConfigurationReader(file);
    Configuration config = reader.read(text);
    StateFile stateFile = new StateFile(config.stateFile());
    State state = stateFile.read();

    PrometheusMeterRegistry metrics = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    EventLog events = new EventLog(metrics);
    warnings = new Warnings(events);
    cluster = config.cluster().map(settings -> new Cluster(settings, metrics));
    controller =
        new Controller(
            config.network(),
            config.ovsdb(),
            metrics,
            cluster.isPresent() ? cluster.get() : new Alone(metrics));
    reloader = new Reloader(reader, text, config, this::apply, events);
    try {
      // Before the first switch connects, or its static rules would be taken for strays.
      Operations operations = controller.operations();
      Overrides overrides = new Overrides(stateFile, state, operations);
      Inventory inventory = new Inventory(InstantSource.system(), overrides::drained);
      Chronicle chronicle =
          new Chronicle(events, inventory, overrides::drained, operations::whenQuiet, metrics);
      operations.watch(chronicle::networkChanged);
      controller.connections().addListener(chronicle);
      apply(config);
      controller.listen(config.openflow());
      if (cluster.isPresent()) {
        cluster.get().start(config.openflow(), config.ovsdb());
      }

      api =
          Api.start(
              config.api(),
              new Api.Parts(controller, reloader, overrides, inventory, events, metrics, cluster));
      Rehearsal.run(config.network());
    } catch (IOException | RuntimeException e) {
      cluster.ifPresent(Cluster::close);
      controller.close();
      warnings.close();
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
    if (config.appNames().isEmpty()) {
      LOG.warn("No app is enabled, so hosts will not reach each other");
    }
    controller.reconfigure(config.network(), config.layout()).join();
  }

  @Override
  public void close() {
    cluster.ifPresent(Cluster::close);
    controller.close();
    api.close();
    warnings.close();
    LOG.info("Stopped; the switches keep their rules");
  }
}
