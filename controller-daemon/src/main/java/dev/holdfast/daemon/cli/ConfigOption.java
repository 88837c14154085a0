package dev.holdfast.daemon.cli;

import dev.holdfast.daemon.config.Configuration;
import dev.holdfast.daemon.config.ConfigurationReader;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** The {@code --config} option of the commands that read a configuration. */
final class ConfigOption {
  @Option(
      names = {"-c", "--config"},
      required = true,
      paramLabel = "FILE",
      description = "The configuration, in YAML.")
  Path file;

  Configuration read() {
    return new ConfigurationReader(file).read();
  }
}
