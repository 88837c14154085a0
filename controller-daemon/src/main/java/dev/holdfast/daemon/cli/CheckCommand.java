package dev.holdfast.daemon.cli;

import dev.holdfast.daemon.logging.PlainText;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(name = "check", description = "List every error in a configuration.")
final class CheckCommand implements Runnable {
  @Spec CommandSpec command;
  @Mixin ConfigOption config;

  @Override
  public void run() {
    List<String> apps = config.read().appNames();
    String summary =
        apps.isEmpty()
            ? "it enables no app, so hosts will not reach each other"
            : "it enables " + String.join(", ", apps);
    command.commandLine().getOut().println(PlainText.escape(config.file + " is valid; " + summary));
  }
}
