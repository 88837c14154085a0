package dev.holdfast.apps.inflex;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.codec.match.Match;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SelectorsTest {
  /** A user's rule. */
  public static final class Lowest implements PlaneSelector {
    @Override
    public String name() {
      return "lowest";
    }

    @Override
    public Candidate select(Match traffic, List<Candidate> candidates, RandomGenerator random) {
      return candidates.get(0);
    }
  }

  @TempDir Path folder;

  private Optional<Path> jarListing(String className) throws IOException {
    Path jar = folder.resolve("rule.jar");
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new JarEntry("META-INF/services/" + PlaneSelector.class.getName()));
      out.write(className.getBytes(StandardCharsets.UTF_8));
    }
    return Optional.of(jar);
  }

  @Test
  void findsTheRulesThatAJarLists() throws IOException {
    Optional<Path> jar = jarListing(Lowest.class.getName());
    Selectors.checkExists("lowest", jar);
    assertThatThrownBy(() -> Selectors.checkExists("highest", jar))
        .hasMessageEndingWith("healthy, lowest, weighted");
  }

  @Test
  void saysWhatIsWrongWithAJar() throws IOException {
    Optional<Path> jar = jarListing("no.Such");
    assertThatThrownBy(() -> Selectors.checkExists("lowest", jar)).hasMessageContaining("no.Such");
    assertThatThrownBy(() -> Selectors.checkExists("lowest", Optional.of(folder)))
        .hasMessageContaining("not a readable jar");
  }
}
