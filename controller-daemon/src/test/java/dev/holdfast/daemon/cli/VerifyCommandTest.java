package dev.holdfast.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import dev.holdfast.daemon.config.ConfigurationReader;
import dev.holdfast.daemon.http.Json;
import dev.holdfast.daemon.verify.Snapshot;
import dev.holdfast.daemon.verify.SnapshotJson;
import dev.holdfast.verifier.topology.Shapes;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class VerifyCommandTest {
  @TempDir Path folder;
  private String out;
  private String err;

  @BeforeEach
  void writeConfigurations() throws IOException {
    Files.writeString(folder.resolve("plain"), "apps: {forwarding: {}}");
    Files.writeString(folder.resolve("fortify"), "apps: {forwarding: {}, fortify: {}}");
    Files.writeString(folder.resolve("shim"), "apps: {fortify: {controller: '127.0.0.1:6633'}}");
  }

  /** A word that starts with @ is a file in the test's folder. */
  private int run(String command, String... more) {
    StringWriter output = new StringWriter();
    StringWriter errors = new StringWriter();
    String[] words =
        Stream.concat(Splitter.on(' ').splitToStream(command), Stream.of(more))
            .map(word -> word.startsWith("@") ? folder.resolve(word.substring(1)).toString() : word)
            .toArray(String[]::new);
    int code = Main.execute(new PrintWriter(output), new PrintWriter(errors), words);
    out = output.toString();
    err = errors.toString();
    return code;
  }

  @Test
  void aViolationGivesExitCodeOneAndItsTrace() {
    assertThat(run("verify --config @plain --topology ring:4 --failures 1")).isEqualTo(1);
    assertThat(out).contains("5 tried, 1 pass, 4 fail", "s1:2-s2:2 down", "into a dead link");
  }

  @Test
  void jsonHasTheCountsAsIntegers() throws IOException {
    assertThat(run("verify -c @fortify -t torus:3x3 -k 2 --json")).isZero();
    JsonNode report = Json.read(out);
    assertThat(report.get("scenarios").numberValue()).isEqualTo(1 + 18 + 153);
    assertThat(report.get("violations").numberValue()).isEqualTo(0);
    assertThat(report.at("/stretch/worst").asDouble()).isGreaterThan(1);
  }

  @Test
  void linkProtectionDoesNotCoverSwitches() {
    assertThat(run("verify -c @fortify -t ring:5 --of switches")).isEqualTo(1);
    assertThat(out).contains("6 tried, 1 pass, 5 fail");
  }

  @Test
  void aTraceFollowsTheDetour() throws IOException {
    assertThat(run("trace h1 h2 -c @fortify -t ring:4 --fail s1-s2 --json")).isZero();
    assertThat(Json.read(out).get("path").valueStream().map(JsonNode::asText))
        .containsExactly("s1", "s4", "s3", "s2");
    assertThat(run("trace h1 all -c @plain -t ring:4 --fail s1:2")).isEqualTo(1);
    assertThat(out).contains("h1 -> all with s1:2-s2:2 down: black hole");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          verify -c @plain; go together
          verify -c @plain -t ring:4 --api 127.0.0.1:1; not both
          verify -c @plain -t ring:2; at least 3
          verify -c @plain -t torus:3; write torus:NxN
          verify -c @plain -t mesh:999999999; more than
          verify -c @plain -t @absent.gml; no such file
          verify -c @plain -t ring:4 -k -1; negative
          verify -c @plain -t ring:4 --sample 0; a sample has
          verify -c @plain -t ring:4 --traffic upd; not a protocol
          verify -c @plain -t ring:4 --fail s1-s3; no working link
          verify -c @plain -t mesh:1; two hosts
          verify -c @shim -t ring:4; another controller
          trace h1 h9 -c @plain -t ring:4; no host 'h9'
          trace h1 h2 -c @plain -t ring:4 --fail s1; cannot send
          """)
  void badInputIsNamed(String command, String cause) {
    assertThat(run(command)).isEqualTo(2);
    assertThat(err).contains(cause).hasLineCount(1);
  }

  @Test
  void aYamlTopologyMayNameItsSwitchesAndPlaceItsHosts() throws IOException {
    String text =
        """
        switches: [s1]
        links: [a-b, [a, b], {between: [b, far-end], rate: 1Mbps}]
        hosts: {h7: a, h2: {at: far-end, ip: 192.168.1.2}}
        """;
    Files.writeString(folder.resolve("net"), text, StandardCharsets.UTF_16);
    assertThat(run("topology @net")).isZero();
    assertThat(out.lines())
        .containsExactly(
            "s1", "a  1=b:1  2=b:2  3=h7", "b  1=a:1  2=a:2  3=far-end:1", "far-end  1=b:3  2=h2");
    assertThat(run("trace h7 192.168.1.2 -c @fortify -t @net --fail a-b")).isEqualTo(2);
    assertThat(err).contains("a:1-b:1, a:2-b:2");
    assertThat(run("trace h7 192.168.1.2 -c @fortify -t @net --fail a:1,a:2")).isEqualTo(1);
    assertThat(out).contains("no path is left");
    assertThat(run("verify -c @fortify -t @net")).isZero();
    assertThat(out).contains("b:3-far-end:1", "in pieces");
  }

  @Test
  void everyProblemInAYamlTopologyGetsItsLine() throws IOException {
    Files.writeString(
        folder.resolve("net"),
        """
        links:
          - north-south
          - north south
          - [north, north]
          - {between: [north, south], rate: 10}
        hosts:
          h1: nrth
          web: south
        """);
    assertThat(run("topology @net")).isEqualTo(2);
    assertThat(err)
        .containsSubsequence(
            "net:3:",
            "not a link",
            "net:4:",
            "itself",
            "net:5:",
            "rate",
            "net:7:",
            "did you mean 'north'",
            "net:8:",
            "h1, h2");
  }

  @Test
  void aSnapshotSurvivesJson() throws IOException {
    Snapshot planned =
        Snapshot.plan(
            new ConfigurationReader(folder.resolve("fortify")).read().layout(),
            Shapes.network("ring:3"));
    Snapshot read = SnapshotJson.parse(Json.read(Json.write(SnapshotJson.of(planned))));
    assertThat(read.contents()).isEqualTo(planned.contents());
    assertThat(read.network().topology()).isEqualTo(planned.network().topology());
    assertThat(read.network().hosts()).isEqualTo(planned.network().hosts());
  }

  @Test
  void onlyALongRunShowsProgress() {
    StringWriter shown = new StringWriter();
    AtomicLong seconds = new AtomicLong();
    ProgressLine progress =
        new ProgressLine(
            new PrintWriter(shown), () -> TimeUnit.SECONDS.toNanos(seconds.getAndIncrement()));
    Stream.of(0.1, 0.2, 0.25, 0.3).forEach(progress::accept);
    assertThat(shown.toString().lines()).containsExactly("verifying: 25% done, about 9 s left");
  }

  /** Kdl, the sixth, is left to the benchmark. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "Abilene.gml",
        "Nsfnet.graphml",
        "AttMpls.gml",
        "Geant2012.graphml",
        "Cogentco.gml"
      })
  void fortifySurvivesAnyLinkOfAZooNetworkAndForwardingDoesNot(String name) {
    String corpus = System.getenv("HOLDFAST_CORPUS");
    assumeTrue(corpus != null, "HOLDFAST_CORPUS is not set");
    String file = Path.of(corpus, "topology-zoo", name).toString();
    assertThat(run("verify -c @fortify -t", file)).as(() -> out + err).isZero();
    assertThat(run("verify -c @plain -t", file)).isEqualTo(1);
    assertThat(out).contains("dead link");
  }
}
