package dev.holdfast.daemon.released;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Sets;
import com.google.common.collect.Streams;
import dev.holdfast.api.app.App;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.core.connection.OpenFlowSettings;
import dev.holdfast.core.ovsdb.OvsdbSettings;
import dev.holdfast.core.topology.NetworkSettings;
import dev.holdfast.daemon.LocalDaemon;
import dev.holdfast.daemon.binding.Binder;
import dev.holdfast.daemon.binding.Scalars;
import dev.holdfast.daemon.cli.Main;
import dev.holdfast.daemon.config.ApiSettings;
import dev.holdfast.daemon.config.ConfigurationReader;
import java.io.IOException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/**
 * Holds all that users' programs rely on to the lists in {@code src/test/resources/released}. A
 * line there may be added, and never removed or changed.
 */
class ReleasedSurfaceTest {
  private static final Path RELEASED = Path.of("src/test/resources/released");

  @Test
  void theModuleApi() throws IOException {
    assertThat(JavaSurface.leaks()).isEmpty();
    assertIsAsReleased("java.txt", JavaSurface.lines());
  }

  @Test
  void theCommandsAndFlags() throws IOException {
    assertIsAsReleased("commands.txt", flags(Main.commands()));
  }

  @Test
  void theConfigurationKeys() throws IOException {
    Map<String, Class<?>> sections =
        new HashMap<>(
            Map.of(
                "openflow",
                OpenFlowSettings.class,
                "ovsdb",
                OvsdbSettings.class,
                "cluster",
                ClusterSettings.class,
                "api",
                ApiSettings.class,
                "network",
                NetworkSettings.class));
    for (App<?> app : ServiceLoader.load(App.class)) {
      sections.put("apps." + app.name(), app.settingsType());
    }
    assertIsAsReleased(
        "configuration.txt",
        Stream.concat(
                keys("", ConfigurationReader.Sections.class),
                sections.entrySet().stream().flatMap(each -> keys(each.getKey(), each.getValue())))
            .filter(key -> !key.isEmpty()));
  }

  @Test
  void theRoutesAndTheirFields(@TempDir Path folder) throws IOException {
    try (LocalDaemon local = new LocalDaemon(folder, "apps: {forwarding: }")) {
      JsonNode document = local.get("openapi.json");
      List<String> lines = new ArrayList<>();
      document
          .path("paths")
          .forEachEntry(
              (path, item) ->
                  item.forEachEntry(
                      (method, operation) -> addFields(path + " " + method, operation, lines)));
      document
          .at("/components/schemas")
          .forEachEntry((name, schema) -> addFields(name, schema, lines));
      assertIsAsReleased("http.txt", lines.stream());
    }
  }

  @Test
  void aReleasedStateFileOpensWhole(@TempDir Path folder) throws IOException {
    Files.copy(RELEASED.resolve("state.json"), folder.resolve("holdfast.yaml.state"));
    try (LocalDaemon local = new LocalDaemon(folder, "apps: {forwarding: }")) {
      assertThat(local.get("static-rules"))
          .map(
              rule ->
                  Stream.of("name", "switch", "priority", "match", "actions")
                      .map(field -> rule.path(field).asText())
                      .collect(Collectors.joining(" ")))
          .containsExactly(
              "no-telnet 0000000000000001 100 tcp,tcp_dst=23 drop",
              "tap 0000000000000010 7 ip,nw_dst=10.0.1.0/24 output:3,output:4");
      assertThat(local.get("links?all=true"))
          .map(link -> link.path("name").asText() + " " + link.path("state").asText())
          .containsExactly("0000000000000001:2-0000000000000010:1 drained");
    }
  }

  private static Stream<String> flags(CommandLine command) {
    String name = command.getCommandSpec().qualifiedName();
    return Streams.concat(
        Stream.of(name),
        command.getCommandSpec().options().stream()
            .filter(option -> !option.usageHelp() && !option.versionHelp())
            .flatMap(option -> Arrays.stream(option.names()))
            .map(flag -> name + " " + flag),
        command.getSubcommands().values().stream().flatMap(ReleasedSurfaceTest::flags));
  }

  private static Stream<String> keys(String path, Type type) {
    if (type instanceof ParameterizedType generic) {
      Type[] arguments = generic.getActualTypeArguments();
      return keys(arguments.length == 2 ? path + ".*" : path, arguments[arguments.length - 1]);
    }
    if (!(type instanceof Class<?> plain && Scalars.hasKeys(plain))) {
      return Stream.of(path);
    }
    return Stream.concat(
        Stream.of(path),
        Arrays.stream(plain.getRecordComponents())
            .flatMap(
                part ->
                    keys(
                        (path.isEmpty() ? "" : path + ".") + Binder.key(part),
                        part.getGenericType())));
  }

  private static void addFields(String owner, JsonNode description, List<String> lines) {
    lines.add(owner);
    description
        .findValues("properties")
        .forEach(
            fields ->
                fields.forEachEntry((name, field) -> addFields(owner + " " + name, field, lines)));
    description
        .findParents("in")
        .forEach(parameter -> lines.add(owner + " ?" + parameter.path("name").asText()));
  }

  private static void assertIsAsReleased(String file, Stream<String> found) throws IOException {
    Set<String> now = found.collect(Collectors.toCollection(TreeSet::new));
    Path present = Files.createDirectories(Path.of("target/released")).resolve(file);
    Files.write(present, now);
    Set<String> released = new TreeSet<>(Files.readAllLines(RELEASED.resolve(file)));
    assertThat(Sets.difference(released, now)).as("what users rely on, and has gone").isEmpty();
    assertThat(Sets.difference(now, released))
        .as("what is new; to promise it for good, copy %s to %s", present, RELEASED)
        .isEmpty();
  }
}
