package dev.holdfast.daemon.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileWatcherTest {
  @TempDir Path folder;
  private Path file;
  private FileWatcher watcher;

  @BeforeEach
  void watch() throws IOException {
    file = Files.writeString(folder.resolve("a.yaml"), "old");
    watcher = new FileWatcher(file, "old");
  }

  private List<String> rest() {
    return IntStream.range(0, 3 * FileWatcher.POLLS_AT_REST)
        .mapToObj(poll -> watcher.poll())
        .flatMap(Optional::stream)
        .toList();
  }

  @Test
  void reportsAReplacedFileOnce() throws IOException {
    assertThat(rest()).isEmpty();
    Path draft = Files.writeString(folder.resolve("draft"), "new");
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    assertThat(rest()).containsExactly("new");
  }

  @Test
  void waitsWhileTheFileIsMissingEmptyOrGrowing() throws IOException {
    Files.delete(file);
    assertThat(rest()).isEmpty();
    Files.writeString(file, "");
    assertThat(rest()).isEmpty();
    for (int length = 1; length <= 9; length++) {
      Files.writeString(file, "x".repeat(length));
      assertThat(watcher.poll()).isEmpty();
    }
    assertThat(rest()).containsExactly("x".repeat(9));
  }

  @Test
  void doesNotRepeatAReloadThatASignalCaused() throws IOException {
    Files.writeString(file, "new");
    watcher.seen("new");
    assertThat(rest()).isEmpty();
  }
}
