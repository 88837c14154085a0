package dev.holdfast.daemon.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.app.App;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/** Builds third-party jars from source, as a user would. */
final class AppJars {
  static final Path EXAMPLE = Path.of("../examples/learning-switch/src/main");

  private AppJars() {}

  /** Compiles all under {@code sources}, and adds what is in its folder "resources". */
  static void write(Path jar, Path sources) throws IOException {
    String classes = Files.createTempDirectory(jar.getParent(), "classes").toString();
    List<String> compile = new ArrayList<>(List.of("-proc:none", "-d", classes));
    try (Stream<Path> files = Files.walk(sources)) {
      files.map(Path::toString).filter(name -> name.endsWith(".java")).forEach(compile::add);
    }
    run("javac", compile.toArray(String[]::new));
    run("jar", "cf", jar.toString(), "-C", classes, ".", "-C", sources + "/resources", ".");
  }

  /** Writes an app that only watches, and whose {@code start} method has this body. */
  static void writeWatcher(Path jar, String name, String start) throws IOException {
    Path sources = Files.createTempDirectory(jar.getParent(), "sources");
    String type = "App" + Integer.toHexString(jar.getFileName().hashCode());
    Files.writeString(
        Files.createDirectories(sources.resolve("resources/META-INF/services"))
            .resolve(App.class.getName()),
        type);
    Files.writeString(
        sources.resolve(type + ".java"),
        """
        import dev.holdfast.api.app.*;
        public class %s implements App<Settings%s> {
          public String name() { return "%s"; }
          public Class<Settings%2$s> settingsType() { return Settings%2$s.class; }
          public Needs needs(Settings%2$s settings) { return Needs.nothing(); }
          public void start(AppContext context, Settings%2$s settings) { %s }
        }
        record Settings%2$s(@dev.holdfast.api.settings.Default("1") int level) {}
        """
            .formatted(type, type, name, start));
    write(jar, sources);
  }

  private static void run(String tool, String... arguments) {
    assertThat(ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, arguments))
        .isZero();
  }
}
