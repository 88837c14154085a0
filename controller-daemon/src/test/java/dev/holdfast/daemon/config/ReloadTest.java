package dev.holdfast.daemon.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdfast.daemon.LocalDaemon;
import dev.holdfast.daemon.Secrets;
import dev.holdfast.daemon.events.EventLog;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReloadTest {
  private static final String REPORT_THIS_RUN =
      "String run = java.util.UUID.randomUUID().toString(); context.report(() -> run);";

  @TempDir Path folder;

  private static JsonNode reload(LocalDaemon local, String configuration, int status)
      throws IOException {
    local.write(configuration);
    LocalDaemon.Answer answer = local.send("POST /api/v1/reload", "");
    assertThat(answer.status()).as(answer.body()).isEqualTo(status);
    return answer.json();
  }

  @Test
  void restartsOnlyTheAppsWhoseSettingsOrCodeChanged() throws IOException {
    AppJars.writeWatcher(folder.resolve("a.jar"), "a", REPORT_THIS_RUN);
    try (LocalDaemon local = new LocalDaemon(folder, "app-folder: .\napps: {a: }")) {
      JsonNode first = local.get("apps/a");
      AppJars.writeWatcher(folder.resolve("b.jar"), "b", REPORT_THIS_RUN);
      reload(local, "app-folder: .\napps: {a: {level: 1}, b: }", 200);
      JsonNode other = local.get("apps/b");
      assertThat(local.get("apps/a")).isEqualTo(first);

      reload(local, "app-folder: .\napps: {a: {level: 2}, b: }", 200);
      assertThat(local.get("apps/a")).isNotEqualTo(first);
      assertThat(local.get("apps/b")).isEqualTo(other);

      Files.delete(folder.resolve("b.jar"));
      AppJars.writeWatcher(folder.resolve("b.jar"), "b", "context.report(() -> \"new code\");");
      reload(local, "app-folder: .\napps: {a: {level: 2}, b: }", 200);
      assertThat(local.get("apps/b").asText()).isEqualTo("new code");
    }
  }

  @Test
  void aBadFileChangesNothing() throws IOException {
    try (LocalDaemon local = new LocalDaemon(folder, "apps: {forwarding: }")) {
      assertThat(reload(local, "apps: {}\nnetwork: {probe: 1}", 422).path("error").asText())
          .contains(":2: network.probe: unknown key; did you mean 'probe-interval'?");
      assertThat(local.get("apps").findValuesAsText("name")).containsExactly("forwarding");
      assertThat(local.get("status").at("/configuration/errors")).hasSize(1);
      assertThat(local.send("GET /metrics", "").body())
          .contains("holdfast_configuration_applied 0");

      reload(local, "apps: {}", 200);
      assertThat(local.get("apps")).isEmpty();
      assertThat(local.send("GET /metrics", "").body())
          .contains("holdfast_configuration_applied 1");
    }
  }

  @Test
  void saysWhichKeysNeedARestartUntilTheyAreChangedBack() throws IOException {
    try (LocalDaemon local = new LocalDaemon(folder, "")) {
      for (int i = 0; i < 2; i++) {
        assertThat(
                reload(local, "api: {listen: 'localhost:1'}\nstate-file: s", 200)
                    .path("restartNeeded"))
            .map(JsonNode::asText)
            .containsExactly("api.listen", "state-file");
      }
      assertThat(reload(local, "", 200).path("restartNeeded")).isEmpty();
    }
  }

  @Test
  void anAppThatFailsToStartMakesTheDaemonUnreadyButNotUnhealthy() throws IOException {
    AppJars.writeWatcher(folder.resolve("a.jar"), "a", "throw new IllegalStateException(\"no\");");
    try (LocalDaemon local = new LocalDaemon(folder, "app-folder: .")) {
      assertThat(local.send("GET /readyz", "").status()).isEqualTo(200);
      reload(local, "app-folder: .\napps: {a: }", 200);
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> local.send("GET /readyz", "").status() == 503);
      assertThat(local.send("HEAD /readyz", "").status()).isEqualTo(503);
      assertThat(local.send("GET /healthz", "").status()).isEqualTo(200);
      assertThat(local.get("apps").at("/0/error").asText()).endsWith("IllegalStateException: no");
      assertThat(local.get("events").findValuesAsText("message")).contains("App a failed to start");
    }
  }

  @Test
  void anAddressThatIsStillOpenKeepsItsToken() throws IOException {
    Files.writeString(folder.resolve("token"), Secrets.TOKEN);
    ConfigurationReader reader =
        new ConfigurationReader(Files.writeString(folder.resolve("a.yaml"), "apps:"));
    String exposed = "api: {listen: '0.0.0.0:8080', token-file: token}";
    EventLog events = new EventLog(new SimpleMeterRegistry());
    Reloader reloader = new Reloader(reader, exposed, reader.read(exposed), next -> {}, events);
    assertThat(reloader.reload().restartNeeded()).containsExactly("api.listen");
    assertThat(reloader.token()).isPresent();
  }

  @Test
  void aDamagedStateFileStopsTheStart() throws IOException {
    Files.writeString(
        folder.resolve("holdfast.yaml.state"),
        "{\"rules\": {\n\"a\": {\"switch\": \"1\", \"priority\": 0, \"match\": \"\", \"actions\": \"drop\"}}}");
    assertThatThrownBy(() -> new LocalDaemon(folder, "").close())
        .hasMessageEndingWith("holdfast.yaml.state:2: rules.a: a priority is from 1 to 9999");
  }
}
