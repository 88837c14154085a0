package dev.holdfast.daemon.config;

import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.binding.TextFiles;
import dev.holdfast.daemon.events.Event;
import dev.holdfast.daemon.events.EventLog;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts a changed configuration into force, whole or not at all. Thread-safe. */
public final class Reloader {
  private static final Logger LOG = LoggerFactory.getLogger(Reloader.class);

  /**
   * How the file stands to what is running.
   *
   * @param errors why the latest reload changed nothing; empty if it succeeded
   * @param restartNeeded the changed keys that are read only when the daemon starts
   */
  public record Standing(Path file, List<String> errors, List<String> restartNeeded) {}

  private final ConfigurationReader reader;
  private final FileWatcher watcher;
  private final Configuration first;
  private final Consumer<Configuration> apply;
  private final EventLog events;
  private volatile Optional<Token> token;
  private volatile Standing standing;

  /** Starts from {@code first}, which {@code reader} made of {@code text} and which is in force. */
  public Reloader(
      ConfigurationReader reader,
      String text,
      Configuration first,
      Consumer<Configuration> apply,
      EventLog events) {
    this.reader = reader;
    this.first = first;
    this.apply = apply;
    this.events = events;
    watcher = new FileWatcher(reader.file(), text);
    token = first.token();
    standing = new Standing(reader.file().toAbsolutePath(), List.of(), List.of());
  }

  public Standing standing() {
    return standing;
  }

  /** Returns the token that the API must ask for. */
  public Optional<Token> token() {
    return token;
  }

  /** Reads the file now, changed or not: the files that it names may have changed. */
  public synchronized Standing reload() {
    return load(() -> TextFiles.read(reader.file()));
  }

  /** Call once every {@link FileWatcher#PERIOD}. */
  public synchronized void reloadIfChanged() {
    watcher.poll().ifPresent(text -> load(() -> text));
  }

  private Standing load(Supplier<String> source) {
    try {
      String text = source.get();
      watcher.seen(text);
      accept(reader.read(text));
    } catch (InvalidDocumentException e) {
      e.lines().forEach(LOG::error);
      LOG.error("The configuration was not reloaded, and nothing has changed");
      failed(e.lines());
    } catch (RuntimeException e) {
      // A fault of ours must not end a daemon that is doing its job.
      LOG.error("The configuration could not be applied", e);
      failed(List.of(e.toString()));
    }
    return standing;
  }

  private void failed(List<String> errors) {
    standing = new Standing(standing.file(), errors, standing.restartNeeded());
    events.add(Event.Type.RELOAD_FAILED, "", "Not reloaded: " + errors.get(0));
  }

  private void accept(Configuration next) {
    apply.accept(next);
    // The old address stays open until a restart, and must not lose its token meanwhile.
    if (next.token().isPresent() || ApiSettings.isLoopback(first.api().listen().host())) {
      token = next.token();
    }
    List<String> pending = first.keysNeedingRestart(next);
    standing = new Standing(standing.file(), List.of(), pending);
    if (!pending.isEmpty()) {
      LOG.warn("Changes to {} need a restart", String.join(", ", pending));
    }
    LOG.info("Reloaded the configuration; apps: {}", next.appNames());
    events.add(Event.Type.RELOADED, "", "Reloaded the configuration");
  }
}
