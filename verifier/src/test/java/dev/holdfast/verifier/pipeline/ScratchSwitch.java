package dev.holdfast.verifier.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.contentOf;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Splitter;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import java.io.File;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A private ovs-vswitchd with one bridge of dummy ports. It needs no root and sends no packet. */
final class ScratchSwitch implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Path folder;
  private final List<Process> daemons = new ArrayList<>();
  private SocketChannel control;
  private JsonParser replies;

  ScratchSwitch(Path folder) {
    this.folder = folder;
  }

  static Optional<Path> find(String program) {
    return Splitter.on(File.pathSeparator)
        .splitToStream(System.getenv("PATH") + File.pathSeparator + "/usr/sbin")
        .map(directory -> Path.of(directory, program))
        .filter(Files::isExecutable)
        .findFirst();
  }

  /** Port N is named pN, and has the number N in the datapath too. */
  void start(int ports) throws Exception {
    run("", "ovsdb-tool", "create");
    launch("db.sock", "ovsdb-server", "--remote=punix:db.sock");
    launch(
        "control",
        "ovs-vswitchd",
        "--enable-dummy=override",
        "--disable-system",
        "--disable-system-route",
        "--unixctl=control");
    StringBuilder bridge =
        new StringBuilder(
            "ovs-vsctl add-br br -- set bridge br fail_mode=secure datapath_type=dummy");
    for (int port = 1; port <= ports; port++) {
      bridge.append(
          " -- add-port br pN -- set interface pN type=dummy ofport_request=N"
              .replace("N", "" + port));
    }
    run("", bridge.toString().split(" ", -1));
    control = SocketChannel.open(UnixDomainSocketAddress.of(folder.resolve("control")));
  }

  void load(List<Rule> rules, List<Group> groups) throws Exception {
    Stream<String> lines =
        Stream.of(
                Stream.of("flow delete", "group delete group_id=all"),
                groups.stream().map(group -> "group add " + group),
                rules.stream().map(rule -> "flow add " + rule))
            .flatMap(part -> part);
    run(
        lines.collect(Collectors.joining("\n")),
        "ovs-ofctl",
        "-O",
        "OpenFlow14",
        "bundle",
        "br",
        "-");
  }

  /** Does what ovs-appctl does, without a process for each of thousands of calls. */
  String appctl(String command, String... arguments) throws IOException {
    control.write(
        ByteBuffer.wrap(
            JSON.writeValueAsBytes(Map.of("id", 0, "method", command, "params", arguments))));
    if (replies == null) {
      replies = JSON.createParser(Channels.newInputStream(control));
    }
    JsonNode reply = replies.readValueAsTree();
    assertThat(reply)
        .as(
            () ->
                "ovs-vswitchd ended on "
                    + List.of(arguments)
                    + ": "
                    + contentOf(folder.resolve("ovs-vswitchd.log").toFile())
                        .lines()
                        .filter(line -> !line.contains("|INFO|"))
                        .toList())
        .isNotNull();
    assertThat(reply.path("error").asText("")).as("%s %s", command, List.of(arguments)).isEmpty();
    return reply.path("result").asText();
  }

  private void launch(String socket, String... command) throws IOException {
    daemons.add(
        process(command).redirectOutput(folder.resolve(command[0] + ".log").toFile()).start());
    await().atMost(Duration.ofSeconds(45)).until(() -> Files.exists(folder.resolve(socket)));
  }

  private void run(String input, String... command) throws Exception {
    Path file = Files.writeString(folder.resolve("input"), input);
    Process process = process(command).redirectInput(file.toFile()).start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as("%s: %s", command[0], output).isZero();
  }

  private ProcessBuilder process(String... command) {
    ProcessBuilder builder =
        new ProcessBuilder(new ArrayList<>(List.of(command))).redirectErrorStream(true);
    builder.command().set(0, find(command[0]).orElseThrow().toString());
    for (String variable : List.of("OVS_RUNDIR", "OVS_LOGDIR", "OVS_DBDIR", "OVS_SYSCONFDIR")) {
      builder.environment().put(variable, folder.toString());
    }
    return builder;
  }

  @Override
  public void close() throws IOException {
    daemons.forEach(daemon -> daemon.destroyForcibly().onExit().join());
    if (control != null) {
      control.close();
    }
  }
}
