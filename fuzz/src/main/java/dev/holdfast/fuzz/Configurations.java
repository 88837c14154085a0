package dev.holdfast.fuzz;

import static java.util.Objects.requireNonNull;

import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.config.ConfigurationReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.stream.Stream;

/** What follows {@code apps:} in a configuration. */
public final class Configurations {
  private static final ConfigurationReader READER = new ConfigurationReader(Path.of("fuzz.yaml"));

  private Configurations() {}

  public static void fuzzerTestOneInput(byte[] input) {
    String text = new String(input, StandardCharsets.UTF_8);
    // These keys would have it open files.
    if (Stream.of("jar", "folder", "file", "tls").noneMatch(text::contains)) {
      try {
        requireNonNull(READER.read("apps:\n" + text));
      } catch (InvalidDocumentException expected) {
        // This is how a file is refused.
      }
    }
  }
}
