package dev.holdfast.daemon.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.Invocation;
import dev.holdfast.daemon.LocalDaemon;
import dev.holdfast.daemon.Secrets;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tokens, TLS and addresses, as the command line meets them. */
class AccessTest {
  private static final String WITH_TOKEN = "api: {listen: '127.0.0.1:0', token-file: token%s}";

  @TempDir Path folder;

  @Test
  void everyRouteThatTellsOfTheNetworkNeedsTheToken() throws IOException {
    Path token = Files.writeString(folder.resolve("token"), Secrets.TOKEN + "\r\n");
    String right = "Authorization: bearer " + Secrets.TOKEN;
    try (LocalDaemon local = new LocalDaemon(folder, WITH_TOKEN.formatted(""))) {
      for (Routes.Route route : local.daemon.api().routes().all()) {
        String request = route.method() + " " + route.path().replaceAll("\\{\\w+}", "a");
        int expected =
            route.path().matches("/|/web/.*|/healthz|/readyz|.*/openapi.json") ? 200 : 401;
        assertThat(local.send(request, "").status()).as(request).isEqualTo(expected);
        assertThat(local.send(request, "", right + "x").status()).as(request).isEqualTo(expected);
      }
      assertThat(local.send("GET /metrics", "", right, "Host: any.example").status())
          .isEqualTo(200);

      Files.writeString(token, "another-" + Secrets.TOKEN);
      assertThat(local.send("POST /api/v1/reload", "", right).status()).isEqualTo(200);
      assertThat(local.send("GET /metrics", "", right).status()).isEqualTo(401);
      assertThat(Invocation.of("status", "--api", local.url()).err())
          .endsWith("needs a token; give --token-file\n");
      assertThat(Invocation.of("status", "--api", local.url(), "--token-file", token).exitCode())
          .isZero();
    }
  }

  @Test
  void servesOverTls() throws Exception {
    Path token = Files.writeString(folder.resolve("token"), Secrets.TOKEN);
    Path certificate = folder.resolve("c.pem");
    Secrets.writeIdentity(certificate, folder.resolve("k.pem"));
    try (LocalDaemon local =
        new LocalDaemon(folder, WITH_TOKEN.formatted(", tls: {certificate: c.pem, key: k.pem}"))) {
      assertThat(
              Invocation.of(
                  "hosts", "--api", local.url(), "--token-file", token, "--ca-file", certificate))
          .isEqualTo(new Invocation(0, "MAC  PORT  ADDRESSES\n", ""));
      assertThat(Invocation.of("hosts", "--api", local.url()).err())
          .hasLineCount(1)
          .contains("give --ca-file");
      assertThat(Invocation.of("hosts", "--api", local.url().replace("https", "http")).err())
          .hasLineCount(1)
          .contains("give https://");
    }
  }

  @Test
  void streamsLeaveThreadsForOtherRequests() throws IOException {
    List<Socket> streams = new ArrayList<>();
    try (LocalDaemon local = new LocalDaemon(folder, "")) {
      for (int i = 0; i < EventRoutes.MAX_STREAMS; i++) {
        streams.add(local.open("GET /api/v1/events/stream", ""));
        assertThat(streams.get(i).getInputStream().readNBytes(12)).asString().endsWith("200");
      }
      assertThat(local.send("GET /api/v1/events/stream", "").status()).isEqualTo(503);
      assertThat(local.get("hosts")).isEmpty();
    } finally {
      for (Socket stream : streams) {
        stream.close();
      }
    }
  }

  @Test
  void aPortInUseIsOneLine() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + taken.getLocalPort();
      assertThatThrownBy(() -> new LocalDaemon(folder, "api: {listen: '" + address + "'}").close())
          .isInstanceOf(Failure.class)
          .hasMessage(
              "cannot serve the API on " + address + " (api.listen): Address already in use");
    }
  }

  @Test
  void withNoDaemonOneLineSaysSo() throws IOException {
    // Bound but not listening, so that the port is ours and refuses.
    try (Socket reserved = new Socket()) {
      reserved.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      for (String command : List.of("status", "switches", "links", "hosts", "flows", "events")) {
        Invocation run = Invocation.of(command, "--api", "127.0.0.1:" + reserved.getLocalPort());
        assertThat(run.exitCode()).isEqualTo(1);
        assertThat(run.err()).hasLineCount(1).startsWith("holdfast: no daemon is listening at");
      }
    }
    assertThat(Invocation.of("status", "--api", "not an address").exitCode()).isEqualTo(2);
  }
}
