package dev.holdfast.daemon.state;

import dev.holdfast.daemon.binding.Binder;
import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.binding.Problem;
import dev.holdfast.daemon.binding.TextFiles;
import dev.holdfast.daemon.binding.YamlReader;
import dev.holdfast.daemon.http.Json;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;

/**
 * Keeps the {@link State} across restarts. The file is made when there is first something in it.
 */
public record StateFile(Path path) {
  /**
   * Reads it with the configuration's reader, since JSON is YAML and that is loaded already.
   *
   * @throws InvalidDocumentException if it is damaged: starting without it would drop its rules
   */
  public State read() {
    if (Files.notExists(path)) {
      return State.EMPTY;
    }
    List<Problem> problems = new ArrayList<>();
    return YamlReader.read(TextFiles.read(path), problems)
        .flatMap(root -> new Binder(path, problems).bind(root, State.class))
        .filter(state -> problems.isEmpty())
        .orElseThrow(() -> new InvalidDocumentException(path.toString(), problems));
  }

  /** Replaces the file in one step, so that a crash leaves the old state or the new. */
  void write(State state) throws IOException {
    byte[] bytes = (Json.writeIndented(state) + "\n").getBytes(StandardCharsets.UTF_8);
    Path draft = Path.of(path + ".new");
    try {
      if (bytes.length > TextFiles.MAX_BYTES) {
        throw new IOException("it would be too large to read back");
      }
      Files.write(draft, bytes);
      try (FileChannel written = FileChannel.open(draft, StandardOpenOption.WRITE)) {
        written.force(true);
      }
      Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new IOException(
          "nothing was changed, since state-file "
              + path
              + " cannot be written: "
              + TextFiles.describe(e),
          e);
    }
  }
}
