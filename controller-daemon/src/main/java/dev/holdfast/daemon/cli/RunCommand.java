package dev.holdfast.daemon.cli;

import dev.holdfast.daemon.config.FileWatcher;
import dev.holdfast.daemon.running.Daemon;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "run",
    description = {
      "Run the controller.",
      "It reloads on SIGHUP or when the file changes. On SIGTERM it exits, and the switches go on"
          + " forwarding."
    })
final class RunCommand implements Callable<Integer> {
  @Mixin ConfigOption config;

  private enum Request {
    RELOAD,
    STOP
  }

  @Override
  public Integer call() throws InterruptedException {
    return serve(config.file);
  }

  /** Runs the daemon until it is told to stop, and returns the exit code. */
  static int serve(Path file) throws InterruptedException {
    // A signal that comes during start-up waits here until the daemon can act on it.
    BlockingQueue<Request> requests = new LinkedBlockingQueue<>();
    Signals.on("HUP", () -> requests.add(Request.RELOAD));
    Signals.on("TERM", () -> requests.add(Request.STOP));
    Signals.on("INT", () -> requests.add(Request.STOP));

    try (Daemon daemon = Daemon.start(file)) {
      while (true) {
        Request request = requests.poll(FileWatcher.PERIOD.toMillis(), TimeUnit.MILLISECONDS);
        if (request == Request.STOP) {
          return 0;
        } else if (request == Request.RELOAD) {
          daemon.reloader().reload();
        } else {
          daemon.reloader().reloadIfChanged();
        }
      }
    }
  }
}
