package dev.holdfast.daemon.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.daemon.Invocation;
import dev.holdfast.daemon.Secrets;
import dev.holdfast.daemon.binding.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckTest {
  @TempDir Path folder;

  private List<String> errors(String text) throws IOException {
    Path file = Files.writeString(folder.resolve("a.yaml"), text);
    Invocation check = Invocation.of("check", "--config", file);
    assertThat(check.exitCode()).isEqualTo(check.err().isEmpty() ? 0 : 2);
    return check.err().replace(folder + "/", "").lines().toList();
  }

  @Test
  void anAppWithNoValueTakesItsDefaults() throws IOException {
    assertThat(errors("apps:\n  forwarding:\n")).isEmpty();
    assertThat(new ConfigurationReader(folder.resolve("a.yaml")).read().appNames())
        .containsExactly("forwarding");
  }

  @Test
  void listsTheErrorsOfEverySection() throws IOException {
    assertThat(
            errors(
                """
                openflow: {listen: 6653}
                api:
                  listen: 0.0.0.0:8080
                netwrk: {}
                log-level: loud
                app-folder: nowhere
                apps:
                  forwading:
                  forwarding: {proactive-limit: -1}
                """))
        .containsExactly(
            "a.yaml:1: openflow.listen: '6653' is not HOST:PORT",
            "a.yaml:2: api: 0.0.0.0 is not a loopback address, so token-file is required",
            "a.yaml:4: netwrk: unknown key; did you mean 'network'?",
            "a.yaml:5: log-level: 'loud' is not one of error, warn, info, debug",
            "a.yaml:6: app-folder: nowhere: no such file or folder",
            "a.yaml:8: apps.forwading: unknown app; did you mean 'forwarding'?",
            "a.yaml:9: apps.forwarding.proactive-limit: must be at least 0, not -1");
  }

  @Test
  void refusesAFileThatIsEmptyMissingOrTooLarge() throws IOException {
    assertThat(errors("# nothing\n")).singleElement().asString().contains("the file is empty");
    assertThat(errors("#".repeat(TextFiles.MAX_BYTES + 1)))
        .containsExactly("a.yaml: the file is larger than 4 MiB");
    assertThat(Invocation.of("run", "--config", folder.resolve("b.yaml")))
        .isEqualTo(new Invocation(2, "", folder + "/b.yaml: no such file or folder\n"));
  }

  @Test
  void checksTheFilesThatItNames() throws Exception {
    Secrets.writeIdentity(folder.resolve("a.pem"), folder.resolve("a.key"));
    Secrets.writeIdentity(folder.resolve("b.pem"), folder.resolve("b.key"));
    Files.writeString(folder.resolve("token"), "short");
    assertThat(
            errors(
                """
                openflow:
                  tls: {certificate: a.pem, key: a.key, ca: a.key}
                api:
                  token-file: token
                  tls: {certificate: a.pem, key: b.key}
                """))
        .containsExactly(
            "a.yaml:2: openflow.tls.ca: a.key holds no PEM certificate",
            "a.yaml:4: api.token-file: token: a token is at least 16 printable ASCII characters, with no space",
            "a.yaml:5: api.tls: b.key is not the key of a.pem");
  }

  @Test
  void aThirdPartyAppIsCheckedLikeABuiltInOne() throws IOException {
    AppJars.write(folder.resolve("example.jar"), AppJars.EXAMPLE);
    assertThat(errors("app-folder: .\napps: {learning-switch: {max-hosts: 5}}")).isEmpty();
    assertThat(errors("app-folder: .\napps: {learning-switch: {max-host: 5}}"))
        .containsExactly(
            "a.yaml:2: apps.learning-switch.max-host: unknown key; did you mean 'max-hosts'?");
    assertThat(errors("app-folder: .\napps:\n  forwarding:\n  learning-switch:"))
        .singleElement()
        .asString()
        .startsWith("a.yaml:4: apps.learning-switch: forwarding and learning-switch both take");
  }

  @Test
  void namesJarsThatCannotBeUsed() throws IOException {
    Files.writeString(folder.resolve("broken.jar"), "not a jar");
    AppJars.writeWatcher(folder.resolve("usurper.jar"), "forwarding", "");
    assertThat(errors("app-folder: ."))
        .satisfiesExactly(
            first -> assertThat(first).contains("broken.jar is not a readable jar"),
            second -> assertThat(second).endsWith("is named 'forwarding', which is taken"));
  }

  @Test
  void badUsageGivesExitCode2() {
    assertThat(Invocation.of().exitCode()).isEqualTo(2);
    assertThat(Invocation.of("check").exitCode()).isEqualTo(2);
    assertThat(Invocation.of("chek").err()).contains("Did you mean", "check");
    assertThat(Invocation.of("--version").out()).matches("holdfast \\d+\\.\\d+\\.\\d+\\S*\n");
  }
}
