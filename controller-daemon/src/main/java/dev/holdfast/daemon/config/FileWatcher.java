package dev.holdfast.daemon.config;

import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.binding.TextFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/**
 * Notices when a file's text has changed and come to rest.
 *
 * <p>It compares content, and asks the file system for no events. So it follows an editor that
 * renames, a symbolic link that is swapped, and a network mount. A file that is missing, empty or
 * still growing is being saved, and is waited for.
 */
public final class FileWatcher {
  public static final Duration PERIOD = Duration.ofMillis(250);

  /** How many polls in a row must see the same new text. */
  static final int POLLS_AT_REST = 3;

  private final Path file;
  private String known;
  private String candidate = "";
  private int sightings;

  /** Starts from {@code text}, which was read from the file. */
  public FileWatcher(Path file, String text) {
    this.file = file;
    this.known = text;
  }

  /** Call once every {@link #PERIOD}. Returns each new text once. */
  public Optional<String> poll() {
    String text = read();
    sightings = text.equals(candidate) ? Math.min(sightings + 1, POLLS_AT_REST) : 1;
    candidate = text;
    if (sightings < POLLS_AT_REST || text.isEmpty() || text.equals(known)) {
      return Optional.empty();
    }
    known = text;
    return Optional.of(text);
  }

  /** Notes that somebody else has dealt with this text. */
  public void seen(String text) {
    known = text;
  }

  private String read() {
    try {
      // Opening a pipe a second time would block.
      return Files.isRegularFile(file) ? TextFiles.read(file) : "";
    } catch (InvalidDocumentException e) {
      return "";
    }
  }
}
