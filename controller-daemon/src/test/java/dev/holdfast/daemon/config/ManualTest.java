package dev.holdfast.daemon.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.core.connection.OpenFlowSettings;
import dev.holdfast.core.topology.NetworkSettings;
import dev.holdfast.daemon.Invocation;
import dev.holdfast.daemon.Secrets;
import dev.holdfast.daemon.binding.Binder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds the manual to the configuration reader. */
class ManualTest {
  private static final Path PROJECT = Path.of("..");
  private static final Pattern BLOCK = Pattern.compile("(?ms)^ *```yaml\\n(.*?)^ *```");
  private static final Pattern PEM = Pattern.compile("[\\w/.-]+\\.pem");

  @TempDir static Path folder;

  @BeforeAll
  static void writeTheFilesThatExamplesName() throws Exception {
    Secrets.writeIdentity(folder.resolve("certificate"), folder.resolve("key"));
    Files.writeString(folder.resolve("token"), Secrets.TOKEN);
    AppJars.write(
        Files.createDirectory(folder.resolve("apps")).resolve("example.jar"), AppJars.EXAMPLE);
  }

  static List<Arguments> examples() throws IOException {
    List<Arguments> examples = new ArrayList<>();
    try (Stream<Path> docs = Files.walk(PROJECT.resolve("docs"));
        Stream<Path> top = Files.list(PROJECT)) {
      for (Path page :
          Stream.concat(docs, top).filter(path -> path.toString().endsWith(".md")).toList()) {
        BLOCK
            .matcher(Files.readString(page))
            .results()
            .forEach(block -> examples.add(Arguments.of(page, block.group(1))));
      }
    }
    for (String file : List.of("examples/holdfast.yaml", "packaging/debian/holdfast.yaml")) {
      examples.add(Arguments.of(Path.of(file), Files.readString(PROJECT.resolve(file))));
    }
    assertThat(examples).hasSizeGreaterThan(5);
    return examples;
  }

  @ParameterizedTest(name = "{0} [{index}]")
  @MethodSource("examples")
  void everyExamplePassesCheck(Path page, String example) throws IOException {
    for (String name : PEM.matcher(example).results().map(found -> found.group()).toList()) {
      Path file = folder.resolve(name).normalize();
      assertThat(file).as("a relative path in " + page).startsWithRaw(folder);
      Files.createDirectories(file.getParent());
      Files.write(
          file, Files.readAllBytes(folder.resolve(name.contains("key") ? "key" : "certificate")));
    }
    Invocation check =
        Invocation.of("check", "--config", Files.writeString(folder.resolve("a.yaml"), example));
    assertThat(check.exitCode()).as("%s:%n%s%n%s", page, example, check.err()).isZero();
  }

  @Test
  void theReferenceNamesEveryKey() throws IOException {
    String reference = Files.readString(PROJECT.resolve("docs/configuration.md"));
    Stream.of(
            ConfigurationReader.Sections.class,
            OpenFlowSettings.class,
            NetworkSettings.class,
            ApiSettings.class)
        .flatMap(section -> Arrays.stream(section.getRecordComponents()))
        .forEach(key -> assertThat(reference).contains("`" + Binder.key(key) + "`"));
  }
}
